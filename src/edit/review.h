/* The judging of one unit's changes, which the poller repeats on fresh values before it writes. */
#ifndef EDIT_REVIEW_H
#define EDIT_REVIEW_H

#include "edit/rules.h"

/* Judges the changes that are waiting, of the unit of change `first`. `hook` may be NULL. */
void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct review_hook *hook);

#endif
