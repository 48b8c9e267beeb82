/* Parses a condition into the tree that map/expr.h evaluates. Private to the loader; see
 * loader.h. */
#ifndef MAP_LOAD_EXPR_PARSER_H
#define MAP_LOAD_EXPR_PARSER_H

#include "map/load/loader.h"

/* Parses the optional setting `name` of `group` as a condition on units of `kind`. `draft` is the
 * point that the condition belongs to, or NULL. If the setting is absent, *out is left
 * unchanged. */
bool expr_parse(struct loader *loader, const struct kind *kind, const struct conf *group,
                const char *name, const struct point_draft *draft, const struct expr **out);

#endif
