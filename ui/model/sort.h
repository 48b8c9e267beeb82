/* Sorts a pane by one of its columns. Main thread only. */
#ifndef UI_MODEL_SORT_H
#define UI_MODEL_SORT_H

#include "ui/model/panes.h"

/* Rows without a value come last in both directions, and equal rows keep their order. */
void sort_rows(struct pane *pane, const struct display *display);

/* Makes the next (`step` is 1) or previous (-1) column that is not empty the sort column. The
 * natural order comes between the last column and the first. */
void sort_by_adjacent_column(struct pane *pane, const struct display *display, int step);

#endif
