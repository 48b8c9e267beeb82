/* The console: the interactive screen, and the only part of the program that uses curses. It runs
 * on the main thread. The caller owns the options and the source, and keeps both until
 * console_run() returns. */
#ifndef UI_CONSOLE_H
#define UI_CONSOLE_H

#include "diagnose/feed.h"

#include <limits.h>

struct report_request {
    const struct site *site; /* the snapshot on the screen */

    /* The console's feed, which counts usage from `feed_from` on; or NULL. If it does not fit the
     * report's period, as for an earlier moment, the report works its findings out anew. */
    struct feed *feed;
    time_t feed_from;
    const struct finding_settings *settings; /* the feed's; NULL for those of the options */

    const char *technician, *note; /* each may be NULL or empty */
};

struct report_paths {
    char text[PATH_MAX], html[PATH_MAX];
};

struct console_options {
    const char *theme;   /* a name or a path; NULL for the default */
    const char *journal; /* the journal's path; NULL for none */
    int relock_ms;       /* writing locks again after this long without a key */
    bool demo;
    bool fahrenheit;
    bool mouse;
    const struct finding_settings *findings; /* the user's thresholds and muted rules */

    /* Saves a service report, as text and as HTML. It may bring the request's feed up to date. */
    bool (*save_report)(void *context, const struct report_request *request,
                        struct report_paths *out, struct error *error);
    void *context; /* passed to `save_report` */

    /* Makes `out` a snapshot of a saved dump. The console frees it with site_free(). */
    bool (*load_dump)(void *dump_context, const char *path, struct site *out, struct error *error);
    void *dump_context;
};

/* Checks that there is a terminal, that its type is known and that the theme loads. It changes
 * nothing on the terminal. Call this before anything is sent to a device. */
bool console_check(const struct console_options *options, struct error *error);

/* Runs until the user quits, the terminal hangs up or a signal ends the program. It restores the
 * terminal before it returns. */
bool console_run(struct source *source, const struct console_options *options, struct error *error);

#endif
