#include "map/load/expr_tokens.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool is_word_char(char c)
{
    return isalnum((unsigned char)c) || (c && strchr("_-.", c));
}

bool token_is_word(const struct expr_parser *parser)
{
    return is_word_char(parser->token[0]);
}

void token_advance(struct expr_parser *parser)
{
    const char *start = parser->rest + strspn(parser->rest, " "), *end = start;
    while (is_word_char(*end))
        end++;
    if (end == start && *end)
        end += strchr("=!<>", *end) && end[1] == '=' ? 2 : 1;
    text_format(parser->token, sizeof parser->token, "%.*s", (int)(end - start), start);
    parser->rest = end;
}

bool token_start(struct expr_parser *parser, const char *text)
{
    if (strlen(text) > (size_t)*parser->budget)
        return conf_fail(parser->at, parser->loader->error,
                         "a condition can have at most %d characters, with those of its terms; "
                         "a term cannot use itself",
                         EXPR_MAX_LENGTH);
    *parser->budget -= (int)strlen(text);
    parser->rest = text;
    token_advance(parser);
    return true;
}

bool token_next_in(const struct expr_parser *parser, const char *const *tokens)
{
    struct expr_parser ahead = *parser;
    token_advance(&ahead);
    return text_in_list(ahead.token, tokens);
}

bool token_accept(struct expr_parser *parser, const char *token)
{
    bool found = strcasecmp(parser->token, token) == 0;
    if (found)
        token_advance(parser);
    return found;
}

bool token_accept_function(struct expr_parser *parser, const char *name)
{
    return parser->rest[strspn(parser->rest, " ")] == '(' && token_accept(parser, name) &&
           token_accept(parser, "(");
}

bool token_unexpected(struct expr_parser *parser, const char *wanted)
{
    return conf_fail(parser->at, parser->loader->error,
                     "in this condition, expected %s but found '%s'", wanted,
                     parser->token[0] ? parser->token : "the end");
}

bool token_expect(struct expr_parser *parser, const char *token)
{
    char quoted[16];
    if (token_accept(parser, token))
        return true;
    text_format(quoted, sizeof quoted, "'%s'", token);
    return token_unexpected(parser, quoted);
}
