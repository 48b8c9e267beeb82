/* The bottom of every view: the keys that work there, or a question; and any message above. */
#ifndef UI_FOOTER_H
#define UI_FOOTER_H

#include "ui/state.h"

void footer_draw(const struct console *console, struct rect area);

/* Lies over the last lines of `body`, so that nothing moves when it comes and goes. */
void footer_message(const struct console *console, struct rect body);

/* The action whose key is shown at column `x` of the footer. */
enum action footer_action_at(const struct console *console, struct rect area, int x);

#endif
