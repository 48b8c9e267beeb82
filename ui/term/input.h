/* Keys, and whether a person meant them: a paste or a held key must never confirm anything. */
#ifndef UI_TERM_INPUT_H
#define UI_TERM_INPUT_H

#include <curses.h>
#include <stdbool.h>
#include <stdint.h>

#define KEY_CONTROL(letter) ((letter)&0x1F)
#define KEY_ESCAPE 27

struct key_event {
    int code;    /* a byte, or curses' KEY_...; the wheel comes as KEY_UP and KEY_DOWN */
    bool pasted; /* the terminal says so */
    int y, x;    /* of KEY_MOUSE, a click */
};

struct input {
    int last_code;
    int64_t last_ms;
    bool pasting;
    bool queued;   /* another key was waiting behind the last one */
    bool too_fast; /* the last key came hard on the heels of another */
};

void input_open(struct input *input);

/* Never waits; false when no key is there. */
bool input_read(struct input *input, struct key_event *key);

/* Whether the key just read stood alone, as one that is pressed on purpose does. Waits a moment
 * to see whether more follows. */
bool input_is_deliberate(const struct input *input);

/* Throws away what has been typed ahead. */
void input_discard(struct input *input);

/* "Enter", "PgDn", "^L", "e". */
void input_key_name(int code, char *out, size_t size);

#endif
