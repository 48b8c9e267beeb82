/* Sets up the terminal, handles signals and suspension, and restores the terminal on every exit.
 * There is only one terminal. Main thread only. */
#ifndef UI_TERM_TERMINAL_H
#define UI_TERM_TERMINAL_H

#include "base/error.h"

/* Checks that there is a terminal that can show the console. Nothing is sent to the terminal. */
bool terminal_check(struct error *error);

bool terminal_open(bool mouse, struct error *error);
void terminal_close(void);

/* Sends what has been drawn to the terminal. */
void terminal_show(void);

enum {
    WOKEN_BY_DATA = 1,
    WOKEN_TO_REPAINT = 2, /* the terminal was resized, or the program resumed after suspension */
    WOKEN_TO_END = 4,     /* the terminal hung up, or a signal asked the program to end */
};

/* Sleeps until there is a key, a signal or the timeout, or until `data_fd` (unless it is negative)
 * is readable. Returns WOKEN_ flags. */
unsigned terminal_wait(int data_fd, int timeout_ms);

#endif
