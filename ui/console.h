/* The console: the only part of the program that uses curses. Runs on the main thread. */
#ifndef UI_CONSOLE_H
#define UI_CONSOLE_H

#include "poll/poller.h"

struct console_options {
    const char *theme;   /* a name or a path; NULL for the default */
    const char *journal; /* where changes are recorded; NULL, with `read_only`, for nowhere */
    bool read_only;      /* writing cannot be unlocked */
    int relock_ms;       /* writing locks again after this long without a key */
    bool demo;
    bool fahrenheit;
    bool mouse;

    /* Saves a service report of the snapshot and gives the file's path. */
    bool (*save_report)(void *context, const struct site *site, char *path, size_t size,
                        struct error *error);
    void *context;
};

/* Checks, without touching the terminal, that there is one, that its type is known and that the
 * theme loads. Call it before anything is sent to a device. */
bool console_check(const struct console_options *options, struct error *error);

/* Runs until the user quits, the terminal hangs up or a signal ends it, and leaves the terminal as
 * it was. */
bool console_run(struct poller *poller, const struct console_options *options, struct error *error);

#endif
