/* Draws one pane of the overview as a table, with a title, column headings and rows, and finds what
 * a click has hit. Nothing here changes the pane. Main thread only. */
#ifndef UI_VIEWS_TABLE_H
#define UI_VIEWS_TABLE_H

#include "ui/model/panes.h"

/* A pane, and what is needed to draw it. */
struct pane_table {
    const struct display *display;
    const struct pane *pane;
    const struct pane_box *box; /* the pane's place on the screen */
    const struct unit_set *marked;
    bool focused;
};

/* The lines that a pane needs besides its title and rows: one for the column headings, or enough
 * for the selected alarm's hint. `area` gives the width that the pane will have. */
int table_extra_lines(const struct canvas *canvas, const struct pane *pane, bool focused,
                      struct rect area);

void table_draw(const struct pane_table *table);

/* The index of the row on screen line `y`, or -1. */
int table_row_at(const struct pane_table *table, int y);

/* The column whose heading is at this position, counted from 1; 0 if there is no heading. */
size_t table_heading_at(const struct pane_table *table, int y, int x);

#endif
