/* Applies a map's write rules to one change. Any thread may call these functions on an edit that no
 * other thread is changing. Those that take an evaluation are private to src/edit. */
#ifndef EDIT_RULES_H
#define EDIT_RULES_H

#include "edit/change.h"

struct change_evaluation;

/* Adds the rules' warnings to the change. Returns false, with the reason, if a rule refuses the
 * change. */
bool rules_apply(struct change_evaluation *eval, struct change *change, struct error *error);

/* Checks a change to a value that the unit has already. The user still asked for that value, so
 * this fails if the unit's other changes would make a rule refuse it. Rules that name none of those
 * changes are not evaluated, and so cause no reads. */
bool rules_allow_unchanged(struct change_evaluation *eval, struct error *error);

/* A change may be allowed only because of an earlier change that is still pending. It must then
 * wait until the earlier change has taken effect. */
enum prerequisite {
    PREREQUISITE_NONE,
    PREREQUISITE_OWN,   /* a change to the same unit: a setpoint may depend on the mode */
    PREREQUISITE_OTHER, /* a change to another unit: a mode may depend on the master's mode */
};

/* Returns which kind of earlier change a waiting change must wait for. `hook` may be NULL. */
enum prerequisite change_prerequisite(const struct edit *edit, const struct change *change,
                                      const struct site *site, const struct dependency_hook *hook);

#endif
