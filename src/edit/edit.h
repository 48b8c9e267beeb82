/* An edit: changes to one or more units, with what the rules say of them and how they ended.
 *
 * Every write goes the same way: edit_add(), source_review(), and source_submit() with the user's
 * consent.
 * The changes to one unit stand or fall together. An edit is owned by its caller. */
#ifndef EDIT_EDIT_H
#define EDIT_EDIT_H

#include "edit/change.h"

/* Adds a change, or replaces the one to the same point of the same unit. */
void edit_add(struct edit *edit, const struct site *site, size_t device, size_t unit,
              const struct point *point, const struct value *wanted);

/* Judges the state that the whole edit leads to, and puts the changes in the order of writing,
 * unit by unit. Outcomes go back to OUTCOME_WAITING. */
void edit_review(struct edit *edit, const struct site *site);

/* Whether adding this change to the edit would be refused, and why: for dimming a choice. */
bool edit_forbids(const struct edit *edit, const struct site *site, size_t device, size_t unit,
                  const struct point *point, const struct value *wanted, char *why, size_t size);

/* Fills `undo` (empty) with the reverse of what `done` sent. `notes` gets a line for each earlier
 * setting that cannot be known or is only likely. */
void edit_reverse(const struct edit *done, const struct site *site, struct edit *undo, char *notes,
                  size_t size);

size_t edit_count_ruling(const struct edit *edit, enum ruling ruling);
size_t edit_count_outcome(const struct edit *edit, enum outcome outcome);

/* Whether no change is waiting or being watched. */
bool edit_finished(const struct edit *edit);

/* Makes `copy` (zeroed, or in use) the same as `edit`. */
void edit_copy(struct edit *copy, const struct edit *edit);
void edit_free(struct edit *edit);

#endif
