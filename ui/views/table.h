/* Draws one pane of the overview: its title, its columns and its rows. */
#ifndef UI_VIEWS_TABLE_H
#define UI_VIEWS_TABLE_H

#include "ui/state.h"

/* The lines that a pane needs beside its rows: for headings, or for the selected alarm's hint. */
int table_extra_lines(const struct console *console, size_t index, struct rect area);

void table_draw(struct console *console, size_t index, const struct pane_box *box);

/* The row on screen line `y`, or -1. */
int table_row_at(const struct console *console, size_t index, int y);

/* The column whose heading is at this place, counted from 1; or 0. */
size_t table_heading_at(const struct console *console, size_t index, int y, int x);

#endif
