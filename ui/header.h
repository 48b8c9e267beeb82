/* The top of the screen, which is the same in every view. Main thread only. */
#ifndef UI_HEADER_H
#define UI_HEADER_H

#include "ui/state.h"

/* Draws the site's name, its devices, and the state of the write lock and of the link. */
void header_draw_title(const struct console *console, struct rect area);

/* Draws the site's health, the counts of its units, and who shares its lines. */
void header_draw_verdict(const struct console *console, struct rect area);

/* Draws the warnings that the user must not miss: that this is the past, urgent alarms, problems
 * with devices, and the source's standing warning. */
void header_draw_banners(const struct console *console, struct rect area);

/* The number of lines that those warnings need on a screen of this width. */
int header_banner_lines(const struct console *console, int width);

#endif
