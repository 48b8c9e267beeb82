/* Passes each key to the prompt if that is open, and otherwise to the view on top. Actions that the
 * view does not handle are the same in every view, and are performed here. Main thread only. */
#ifndef UI_KEYS_H
#define UI_KEYS_H

#include "ui/state.h"

void keys_handle(struct console *console, const struct key_event *key);

#endif
