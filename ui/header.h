/* The top of every view: what is being watched, the verdict, and warnings that must be seen. */
#ifndef UI_HEADER_H
#define UI_HEADER_H

#include "ui/state.h"

void header_title(const struct console *console, struct rect area);
void header_verdict(const struct console *console, struct rect area);

/* Returns the number of lines that the warnings need, whatever the height of `area`. */
int header_banners(const struct console *console, struct rect area);

#endif
