/* Applies a map's rules to one change. Private to src/edit. */
#ifndef EDIT_RULES_H
#define EDIT_RULES_H

#include "edit/change.h"

struct judgement;

/* Adds the rules' warnings to the change. Returns false, with the reason, if one refuses it. */
bool rules_apply(struct judgement *judgement, struct change *change, struct error *error);

/* A value that the unit has already is asked for all the same, so the unit's other changes may not
 * bring about what would rule it out. Rules that they do not touch cost no reads. */
bool rules_allow_unchanged(struct judgement *judgement, struct error *error);

/* A change may be allowed only because of an earlier one that has yet to hold. */
enum prerequisite {
    PREREQUISITE_NONE,
    PREREQUISITE_OWN,   /* to the same unit, as a setpoint may need the mode */
    PREREQUISITE_OTHER, /* to another, as a unit's mode may need its master's */
};

/* What a waiting change has to wait for. `hook` may be NULL. */
enum prerequisite change_prerequisite(const struct edit *edit, const struct change *change,
                                      const struct site *site, const struct review_hook *hook);

#endif
