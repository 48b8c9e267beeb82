/* Redraws the screen in two steps. The first step makes every change of state that the redraw
 * needs, and the second only draws. Main thread only. */
#ifndef UI_SCREEN_H
#define UI_SCREEN_H

#include "ui/state.h"

/* Divides the screen into its areas, updates the view on top, fetches what it shows besides the
 * snapshot, and sets its scroll position. */
void screen_update(struct console *console);

/* Draws into curses' buffer. terminal_show() sends the result to the terminal. */
void screen_draw(const struct console *console);

#endif
