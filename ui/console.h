/* The console: the interactive screen, and the only part of the program that uses curses. It runs
 * on the main thread. The caller owns the options and the source, and keeps both until
 * console_run() returns. */
#ifndef UI_CONSOLE_H
#define UI_CONSOLE_H

#include "source/source.h"

struct console_options {
    const char *theme;   /* a name or a path; NULL for the default */
    const char *journal; /* the journal's path; NULL for none */
    int relock_ms;       /* writing locks again after this long without a key */
    bool demo;
    bool fahrenheit;
    bool mouse;

    /* Saves a service report of the snapshot, and puts the file's path in `path`. */
    bool (*save_report)(void *context, const struct site *site, char *path, size_t size,
                        struct error *error);
    void *context; /* passed to `save_report` */
};

/* Checks that there is a terminal, that its type is known and that the theme loads. It changes
 * nothing on the terminal. Call this before anything is sent to a device. */
bool console_check(const struct console_options *options, struct error *error);

/* Runs until the user quits, the terminal hangs up or a signal ends the program. It restores the
 * terminal before it returns. */
bool console_run(struct source *source, const struct console_options *options, struct error *error);

#endif
