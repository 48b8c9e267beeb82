/* The judging of one unit's changes, which the poller repeats on fresh values before it writes. */
#ifndef EDIT_REVIEW_H
#define EDIT_REVIEW_H

#include "edit/edit.h"

/* Told of each cell that a ruling rests on. */
struct review_hook {
    cell_visitor *visit;
    void *context;
};

/* The end of the run of changes, from `first`, that are to one unit. */
size_t edit_unit_end(const struct edit *edit, size_t first);

/* Judges the changes that are waiting, of the unit of change `first`. `hook` may be NULL. */
void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct review_hook *hook);

/* A change may be allowed only because of an earlier one that has yet to hold. */
enum prerequisite {
    PREREQUISITE_NONE,
    PREREQUISITE_OWN,   /* to the same unit, as a setpoint may need the mode */
    PREREQUISITE_OTHER, /* to another, as a unit's mode may need its master's */
};

/* What a waiting change has to wait for. `hook` may be NULL. */
enum prerequisite change_prerequisite(const struct edit *edit, const struct change *change,
                                      const struct site *site, const struct review_hook *hook);

/* Whether the change has yet to be sent, or to be seen to hold. */
bool change_is_pending(const struct change *change);

void change_warn(struct change *change, const char *warning);
void change_settle(struct change *change, enum outcome outcome, const char *detail);

/* Whether the user agreed to `agreed` in ignorance of something that `fresh` says. */
bool change_overtaken(const struct change *agreed, const struct change *fresh, char *why,
                      size_t size);

#endif
