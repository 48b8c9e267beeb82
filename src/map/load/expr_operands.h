/* Parses the names in a condition or a formula: points, their values, units, terms and thresholds.
 * Private to the loader. */
#ifndef MAP_LOAD_EXPR_OPERANDS_H
#define MAP_LOAD_EXPR_OPERANDS_H

#include "map/expr_tree.h"
#include "map/load/expr_tokens.h"

/* Parses an operand, or returns NULL with an error. `left` is what it is compared with, or NULL. */
struct operand *operand_parse(struct expr_parser *parser, const struct operand *left);

/* Parses "(a, b)" into a list that starts at *tail. */
bool operand_parse_list(struct expr_parser *parser, const struct operand *left,
                        struct operand **tail);

/* The same for the numbers of bits. */
bool operand_parse_bits(struct expr_parser *parser, struct operand **tail);

/* Parses the name of a relation, a parent or a lone unit. The reference gets no point. */
bool operand_parse_unit(struct expr_parser *parser, struct reference *out);

/* The entry of the kind's `terms` that the present token names, or NULL. */
const struct conf *operand_term(const struct expr_parser *parser);

/* The index of the rule's threshold that the present token names, or -1. */
int operand_threshold(const struct expr_parser *parser);

/* The finding that the present token names, among those of the kind that are loaded; or NULL. */
const struct finding_rule *operand_rule(const struct expr_parser *parser);

#endif
