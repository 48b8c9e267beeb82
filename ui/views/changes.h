/* The list of an edit's changes, unit by unit, as the review and the outcome both show it. */
#ifndef UI_VIEWS_CHANGES_H
#define UI_VIEWS_CHANGES_H

#include "ui/state.h"

#define CHANGES_INDENT 4

/* Writes "TITLE: idu3, idu9" for the units that have such a change, so that they need not be
 * looked for in a long list. Nothing if there is none, or if the edit has only one unit. */
void changes_list_units(struct page *page, const struct edit *edit, const char *title,
                        bool (*matches)(const struct change *change));

/* Writes "Mode  cool -> heat  VERDICT", under its unit's name if it is that unit's first. */
void changes_write(struct console *console, struct page *page, const struct edit *edit,
                   size_t index, enum role role, const char *status);

#endif
