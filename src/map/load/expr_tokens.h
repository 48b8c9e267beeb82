/* The state of the parser of conditions and formulas, and its tokens. Private to the loader. */
#ifndef MAP_LOAD_EXPR_TOKENS_H
#define MAP_LOAD_EXPR_TOKENS_H

#include "map/load/expr_parser.h"

#define TOKEN_SIZE 96

struct expr_parser {
    struct loader *loader;
    struct expr_place place;
    const struct conf *at;
    int bit;     /* the bit of the point that the condition belongs to, or -1 */
    int *budget; /* the characters that may still be parsed, those of the terms included */
    const char *rest;
    char token[TOKEN_SIZE];
};

/* Starts on a text, and reads its first token. Fails if the text exceeds the budget, which also
 * limits the depth of recursion and stops a term that uses itself. */
bool token_start(struct expr_parser *parser, const char *text);

bool token_is_word(const struct expr_parser *parser);
void token_advance(struct expr_parser *parser);

/* Whether the token after the present one is in `tokens`, which ends in NULL. */
bool token_next_in(const struct expr_parser *parser, const char *const *tokens);

/* If the present token is this one, advances and returns true. */
bool token_accept(struct expr_parser *parser, const char *token);

/* The same for a function's name and its opening parenthesis, so a point may have that name too. */
bool token_accept_function(struct expr_parser *parser, const char *name);

/* Like token_accept(), but sets the error if the token is another. */
bool token_expect(struct expr_parser *parser, const char *token);

/* Sets the error, and returns false. */
bool token_unexpected(struct expr_parser *parser, const char *wanted);

#endif
