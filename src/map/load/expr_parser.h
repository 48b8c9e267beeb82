/* Parses conditions and formulas into the trees that map/expr.h evaluates. Private to the loader;
 * see loader.h. */
#ifndef MAP_LOAD_EXPR_PARSER_H
#define MAP_LOAD_EXPR_PARSER_H

#include "map/diagnosis_rules.h"
#include "map/expr.h"
#include "map/load/loader.h"

#define EXPR_MAX_LENGTH 1000 /* in characters */

/* Parses the optional setting `name` of `group` as a condition on units of `kind`. `draft` is the
 * point that the condition belongs to, or NULL. If the setting is absent, *out is left
 * unchanged. */
bool expr_parse(struct loader *loader, const struct kind *kind, const struct conf *group,
                const char *name, const struct point_draft *draft, const struct expr **out);

/* Reasons and findings may use terms and formulas, and each has functions of its own. */
enum expr_use {
    EXPR_IN_MAP,
    EXPR_IN_REASON,  /* faulty() */
    EXPR_IN_FINDING, /* count() and holds(); also for the usage */
};

struct expr_place {
    const struct kind *kind;
    enum expr_use use;
    const struct finding_rule *rule; /* whose thresholds can be named; or NULL */
};

/* These parse a whole text. An error is reported at the setting `at`. */
bool expr_parse_text(struct loader *loader, struct expr_place place, const struct conf *at,
                     const char *text, const struct expr **out);
bool formula_parse_text(struct loader *loader, struct expr_place place, const struct conf *at,
                        const char *text, const struct formula **out);

/* The same for the name of a relation, a parent or a lone unit. */
bool unit_parse_text(struct loader *loader, struct expr_place place, const struct conf *at,
                     const char *text, struct reference *out);

#endif
