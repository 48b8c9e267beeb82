/* Tests a map's conditions for one change, on the state that its edit leads to, and reports the
 * cells that the result rests on. Private to src/edit. */
#ifndef EDIT_JUDGEMENT_H
#define EDIT_JUDGEMENT_H

#include "edit/change.h"

struct judgement {
    const struct edit *edit; /* NULL to see the unit as it is */
    const struct change *change;
    const struct site *site;
    const struct device *device;
    const struct unit *unit; /* NULL if it has gone */
    const struct review_hook *hook;
    const struct change **ignored; /* changes to take as having had no effect; ends in NULL */
    bool early; /* it has counted on an earlier change to another unit that has yet to hold */
};

struct judgement judgement_of(const struct edit *edit, const struct change *change,
                              const struct site *site, const struct review_hook *hook);

enum truth judgement_test(struct judgement *judgement, const struct expr *expr);

/* The unit that a relation leads to, or NULL. */
const struct unit *judgement_related(struct judgement *judgement, const struct relation *relation);

/* The edit's change to this point of this unit, or NULL. */
const struct change *judgement_find(const struct judgement *judgement, const struct unit *unit,
                                    const struct point *point);

/* These tell the hook of a point (which may be NULL), and of the points that a condition names. */
void judgement_needs(const struct judgement *judgement, const struct unit *unit,
                     const struct point *point);
void judgement_needs_all(struct judgement *judgement, const struct expr *expr);

/* That the unit is there, and can be reached, is part of every ruling and every confirmation. */
void judgement_needs_contact(struct judgement *judgement);

/* Why the unit can be neither written to nor believed; NULL if it can. */
const char *judgement_obstacle(const struct judgement *judgement);

#endif
