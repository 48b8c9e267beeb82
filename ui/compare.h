/* Finds the state of the site that the view of what has changed compares the snapshot with: a
 * recorded moment, a saved dump, or the first read of this run. Main thread only. */
#ifndef UI_COMPARE_H
#define UI_COMPARE_H

#include "ui/state.h"

/* Call this after each snapshot. Without a history, it keeps the first that is complete. */
void compare_keep_first_read(struct console *console);

/* In the past, opens the view against the present. Otherwise, or if the view is on top, asks what
 * to compare with. */
void compare_ask(struct console *console);

/* `text` is a time, the path of a saved dump, or empty for the default. Returns false, and shows
 * why, if the view could not be opened with it. */
bool compare_with_typed(struct console *console, const char *text);

#endif
