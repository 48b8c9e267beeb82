/* The terminal's life: taking it over, signals, suspending, and giving it back on every exit.
 * There is one terminal, used from the main thread. */
#ifndef UI_TERM_TERMINAL_H
#define UI_TERM_TERMINAL_H

#include "base/error.h"

/* Whether there is a terminal that can show the console. Sends it nothing. */
bool terminal_check(struct error *error);

bool terminal_open(bool mouse, struct error *error);
void terminal_close(void);

/* Sends what has been drawn. */
void terminal_show(void);

enum {
    WOKEN_BY_DATA = 1,
    WOKEN_TO_REPAINT = 2, /* resized, or back from being suspended */
    WOKEN_TO_END = 4,     /* hung up, or told to end by a signal */
};

/* Sleeps until a key, a signal, the timeout, or `news_fd` (unless negative) becomes readable. */
unsigned terminal_wait(int data_fd, int timeout_ms);

#endif
