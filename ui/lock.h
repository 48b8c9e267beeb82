/* The console starts read-only. This is the only code that unlocks it. */
#ifndef UI_LOCK_H
#define UI_LOCK_H

#include "ui/state.h"

/* Whether writing cannot be unlocked at all. */
bool lock_is_permanent(const struct console *console);

/* Calls `then` (which may be NULL) once writing is unlocked, asking the user if need be. */
void lock_require(struct console *console, void (*then)(struct console *console));
void lock_toggle(struct console *console);

/* Locks if no key has come for too long. Call it before reading keys. */
void lock_expire(struct console *console);

#endif
