/* Lists the changes of an edit, unit by unit, for the review view and the outcome view. Main thread
 * only. */
#ifndef UI_VIEWS_CHANGES_H
#define UI_VIEWS_CHANGES_H

#include "ui/views/view.h"

#define CHANGES_INDENT 4

/* Writes "TITLE: idu3, idu9" for the units that have a matching change, so that the user need not
 * search a long list for them. Writes nothing if no change matches or the edit has only one
 * unit. */
void changes_list_units(struct page *page, const struct edit *edit, const char *title,
                        bool (*matches)(const struct change *change));

/* Writes "Mode  cool -> heat  STATUS". A unit's first change is preceded by the unit's name. */
void changes_write(const struct view_context *context, struct page *page, const struct edit *edit,
                   size_t index, enum role role, const char *status);

/* Adds to `units` each unit of the edit that the site still has. */
void changes_collect_units(const struct edit *edit, const struct site *site,
                           struct unit_set *units);

#endif
