/* The question on the bottom line: a search, or a word that must be typed to go on. */
#ifndef UI_PROMPT_H
#define UI_PROMPT_H

#include "ui/state.h"

/* Calls `accepted` once `word` has been typed and entered by hand. */
void prompt_for_word(struct console *console, const char *word, const char *purpose,
                     void (*accepted)(struct console *console));

bool prompt_is_open(const struct console *console);
void prompt_close(struct console *console);
void prompt_key(struct console *console, const struct key_event *key);
void prompt_draw(const struct console *console, struct screen_span span);

#endif
