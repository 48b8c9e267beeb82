/* From a key to its effect: the prompt's, the view's, or one that is the same in every view. */
#ifndef UI_KEYS_H
#define UI_KEYS_H

#include "ui/state.h"

void keys_handle(struct console *console, const struct key_event *key);

#endif
