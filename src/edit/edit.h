/* Builds, reviews and copies edits. An edit is a list of changes (change.h) to one or more units.
 *
 * Every write takes the same steps: edit_add(), source_review(), and source_submit() with the
 * user's consent. If the review refuses one change to a unit, no change to that unit is sent.
 *
 * The caller owns each edit, and frees it with edit_free(). Any thread may call these functions on
 * an edit that no other thread is changing. */
#ifndef EDIT_EDIT_H
#define EDIT_EDIT_H

#include "edit/change.h"

/* Adds a change. An earlier change to the same point of the same unit is replaced. */
void edit_add(struct edit *edit, const struct site *site, size_t device, size_t unit,
              const struct point *point, const struct value *wanted);

/* Sorts the changes into the order of writing, unit by unit, and reviews each change against the
 * state that the whole edit would produce. Resets every outcome to OUTCOME_WAITING. */
void edit_review(struct edit *edit, const struct site *site);

/* For an edit that cannot be reviewed: gives every change this reason for its refusal. */
void edit_refuse_all(struct edit *edit, const char *reason);

/* Whether the review would refuse this change if it were added to the edit; `why` gets the reason.
 * Forms use this to dim a choice. */
bool edit_would_refuse(const struct edit *edit, const struct site *site, size_t device, size_t unit,
                       const struct point *point, const struct value *wanted, char *why,
                       size_t size);

/* Fills `undo`, which must be empty, with changes that reverse what `done` sent. `notes` gets a
 * line for each earlier setting that is unknown or uncertain. */
void edit_make_undo(const struct edit *done, const struct site *site, struct edit *undo,
                    char *notes, size_t size);

size_t edit_count_review_result(const struct edit *edit, enum review_result result);
size_t edit_count_outcome(const struct edit *edit, enum outcome outcome);

/* Whether no change is waiting or being watched. */
bool edit_finished(const struct edit *edit);

/* Makes `copy` (zeroed, or in use) the same as `edit`. */
void edit_copy(struct edit *copy, const struct edit *edit);
void edit_free(struct edit *edit);

#endif
