/* Reviews the changes to one unit. edit_review() does this for every unit, and the writer
 * (poll/write) repeats it on fresh values just before it writes. Any thread may call this on an
 * edit that no other thread is using. */
#ifndef EDIT_REVIEW_H
#define EDIT_REVIEW_H

#include "edit/rules.h"

/* Reviews the waiting changes to one unit, starting at index `first`. If one is refused, the unit's
 * allowed changes are held back. `hook` may be NULL. */
void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct dependency_hook *hook);

#endif
