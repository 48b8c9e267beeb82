/* Sorting a pane by one of its columns. */
#ifndef UI_MODEL_SORT_H
#define UI_MODEL_SORT_H

#include "ui/model/panes.h"

/* Rows without a value come last either way, and equal rows keep their order. */
void sort_rows(struct pane *pane, const struct display *display);

/* Sorts by the next (1) or previous (-1) column that has anything in it. */
void sort_by_adjacent_column(struct pane *pane, const struct display *display, int step);

#endif
