/* Evaluates a map's conditions for one change, on the state that the change's edit would produce,
 * and reports the cells on which the result depends.
 *
 * Private to src/edit. An evaluation borrows all that it points to, and belongs to one thread. */
#ifndef EDIT_EVALUATION_H
#define EDIT_EVALUATION_H

#include "edit/change.h"

struct change_evaluation {
    const struct edit *edit; /* NULL to evaluate the readings alone, without any change */
    const struct change *change;
    const struct site *site;
    const struct device *device;
    const struct unit *unit; /* NULL if the device does not list the unit any more */
    const struct dependency_hook *hook;
    const struct change **ignored; /* changes assumed to have had no effect; ends in NULL */
    /* Set when a result has relied on an earlier change to another unit, and that change is still
     * pending. */
    bool uses_pending_change;
};

struct change_evaluation evaluation_for(const struct edit *edit, const struct change *change,
                                        const struct site *site,
                                        const struct dependency_hook *hook);

enum truth evaluation_test(struct change_evaluation *eval, const struct expr *expr);

/* Returns the unit that a relation leads to, or NULL. */
const struct unit *evaluation_related_unit(struct change_evaluation *eval,
                                           const struct relation *relation);

/* Returns the edit's change to this point of this unit, or NULL. */
const struct change *evaluation_find_change(const struct change_evaluation *eval,
                                            const struct unit *unit, const struct point *point);

/* These report cells to the hook, if there is a hook: the cells of one point (which may be NULL),
 * and the cells of the points that a condition names. */
void evaluation_need_point(const struct change_evaluation *eval, const struct unit *unit,
                           const struct point *point);
void evaluation_need_condition(struct change_evaluation *eval, const struct expr *expr);

/* Reports the cells which show that the unit is present and reachable. Every review and every
 * confirmation depends on those cells. */
void evaluation_need_reachability(struct change_evaluation *eval);

/* Returns the reason why the point cannot be written and the unit's values cannot be trusted, or
 * NULL if there is no such problem. */
const char *evaluation_unit_problem(const struct change_evaluation *eval);

#endif
