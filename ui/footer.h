/* The bottom line of the screen: the keys that work in the view on top, or the prompt while it is
 * open. Main thread only. */
#ifndef UI_FOOTER_H
#define UI_FOOTER_H

#include "ui/state.h"

void footer_draw(const struct console *console, struct rect area);

/* The action whose key is shown at column `x` of the footer, or ACTION_NONE. */
enum action footer_action_at(const struct console *console, struct rect area, int x);

#endif
