/* Reads keys, and tells whether a key was pressed deliberately. A paste or a held key must never
 * confirm anything. Main thread only. */
#ifndef UI_TERM_INPUT_H
#define UI_TERM_INPUT_H

#include <curses.h>
#include <stdbool.h>
#include <stdint.h>

#define KEY_CONTROL(letter) ((letter)&0x1F)
#define KEY_ESCAPE 27

struct key_event {
    int code;    /* a byte or a curses KEY_ code; the mouse wheel gives KEY_UP and KEY_DOWN */
    bool pasted; /* the terminal marked the key as part of a paste */
    int y, x;    /* the position of a click, if `code` is KEY_MOUSE */
};

struct input {
    int last_code;
    int64_t last_ms;
    bool pasting;
    bool queued;   /* another key was already waiting when the last key was read */
    bool too_fast; /* the last key came too soon after the key before it */
};

void input_open(struct input *input);

/* Reads one key without waiting. Returns false if there is none. */
bool input_read(struct input *input, struct key_event *key);

/* Whether the key just read came alone, and not in a paste, a burst or an auto-repeat. This waits
 * briefly to see whether another key follows. */
bool input_is_deliberate(const struct input *input);

/* Discards the keys that have been typed ahead. */
void input_discard(struct input *input);

/* Gives a key's name, such as "Enter", "PgDn", "^L" or "e". */
void input_key_name(int code, char *out, size_t size);

#endif
