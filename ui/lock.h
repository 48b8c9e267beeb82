/* The write lock. The console starts read-only, and this is the only code that unlocks it. Main
 * thread only. */
#ifndef UI_LOCK_H
#define UI_LOCK_H

#include "ui/state.h"

/* Whether writing cannot be unlocked at all. */
bool lock_is_permanent(const struct console *console);

/* Returns true unless the console shows the past, in which case it says that nothing can be done
 * there. */
bool lock_require_present(struct console *console);

/* Returns true if writing is unlocked. Otherwise it shows why writing cannot be unlocked, or opens
 * the unlock prompt and stores `then` in console->after_unlock. */
bool lock_require_unlocked(struct console *console, enum after_unlock then);

/* Unlocks writing. Call this only when the user has confirmed the unlock prompt. */
void lock_unlock(struct console *console);

/* Locks writing if it is unlocked, and otherwise asks the user to unlock it. */
void lock_toggle(struct console *console);

/* Locks writing, and closes any form, review or prompt that leads to a write. Returns false if none
 * of that was needed. */
bool lock_end_editing(struct console *console);

/* Locks writing if no key has been pressed for too long. Call this before reading keys. */
void lock_expire(struct console *console);

#endif
