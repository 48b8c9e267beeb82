/* Sorting a pane by one of its columns. */
#ifndef UI_MODEL_ORDER_H
#define UI_MODEL_ORDER_H

#include "ui/model/panes.h"

/* Rows without a value come last either way, and equal rows keep their order. */
void order_rows(struct pane *pane, const struct display *display);

/* Sorts by the next (1) or previous (-1) column that has anything in it. */
void order_step(struct pane *pane, const struct display *display, int step);

#endif
