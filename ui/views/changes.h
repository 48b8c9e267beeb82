/* The list of an edit's changes, unit by unit, as the review and the outcome both show it. */
#ifndef UI_VIEWS_CHANGES_H
#define UI_VIEWS_CHANGES_H

#include "ui/state.h"

#define CHANGES_INDENT 4

bool changes_same_unit(const struct change *a, const struct change *b);

/* False if the change's unit is gone. */
bool changes_subject(const struct site *site, const struct change *change, struct subject *out);

/* Writes "Mode  cool -> heat  VERDICT", under its unit's name if it is that unit's first. */
void changes_write(struct console *console, struct page *page, const struct edit *edit,
                   size_t index, enum role role, const char *verdict);

#endif
