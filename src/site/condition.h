/* Tests a map's conditions (map/expr.h) on a site's values, following relations from unit to unit.
 * The functions only read the site. */
#ifndef SITE_CONDITION_H
#define SITE_CONDITION_H

#include "site/reading.h"

/* Where a condition's values come from. Only `site` and `device` are required. */
struct condition_context {
    const struct site *site;
    const struct device *device;

    /* May replace a reading, and then returns true: by the value that is about to be written or,
     * with `old`, by the value from before a write. */
    bool (*override)(void *user, const struct unit *, const struct point *, bool old,
                     struct value *);

    /* Called for each point that the result depends on, whether it has been read or not. */
    void (*depends)(void *user, const struct unit *, const struct point *);
    void *user;
    bool unchecked;     /* use unit_unchecked_value() in place of unit_value() */
    bool both_gateways; /* include the other gateway of a pair: its own alarms, its master units */
};

/* A stale value counts as unknown. */
enum truth condition_test(const struct condition_context *context, const struct unit *unit,
                          const struct expr *expr);

/* The unit on which conditions are tested. */
struct condition_subject {
    const struct condition_context *context;
    const struct unit *unit;
};

/* The scope that condition_test() uses, for a caller that adds to it. Its context is `subject`. */
struct expr_scope condition_scope(struct condition_subject *subject);

/* As unit_value(), but a reading is invalid while its point's `suspect_when` is true. Use it for
 * what a person sees or a rule judges; dumps and the history keep what the device said. */
struct value unit_trusted_value(const struct site *site, const struct device *device,
                                const struct unit *unit, const struct point *point);

/* The unit that a relation leads to from `unit`, or NULL. */
const struct unit *condition_related_unit(const struct condition_context *context,
                                          const struct unit *unit, const struct relation *relation);

/* The unit that `unit` belongs to, such as the system of a module or of an indoor unit; or NULL. */
const struct unit *unit_owner(const struct site *site, const struct device *device,
                              const struct unit *unit);

#endif
