/* What the commands that look at a site share: a configuration made from the options and the site
 * file, and the source that is opened with it. Main thread only. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "cli/options.h"
#include "cli/site_file.h"

#include <limits.h>

/* Start from a zeroed struct, and end with session_close() whatever happens. */
struct session {
    struct arena arena;
    struct catalog catalog;
    struct site_file file;
    struct names names;
    struct poll_config config; /* the caller sets `depth` and `only` */
    const char
        *file_target;      /* the path of a saved dump that takes the place of the lines; or NULL */
    const struct map *map; /* from --map */
    bool partial;          /* the configuration leaves out some of the site file's devices */
    const char *read_only; /* why nothing may be written; or NULL */
    char journal[PATH_MAX]; /* empty if there is no place for one */
    FILE *trace;

    struct source *source;
    struct site site; /* the snapshot after session_read() */
};

/* Takes a TARGET off the front of `words`, unless the first is a unit. Returns NULL for none. */
const char *session_take_target(const char ***words);

/* Settles lines, maps and names. Without a target the lines are the site file's. Sends nothing. */
bool session_configure(struct session *session, const struct options *options, const char *target,
                       struct error *error);

/* The same, after reading the site file if there is one. */
bool session_prepare(struct session *session, const struct options *options, const char *target,
                     struct error *error);

/* Opens the source of a configured session. */
bool session_start(struct session *session, struct error *error);

/* Starts it for one read of the site, and waits for that, with progress on a terminal. */
bool session_read(struct session *session, struct error *error);

/* Waits until the edit that was started last has finished, and copies the edit into `out`. */
void session_await_edit(struct session *session, struct edit *out);

/* Prints each device's problem and warning on stderr. */
void session_warn(const struct session *session);

/* Prints on stderr what the user could set right: a stated kind that is ignored, a guessed map. */
void session_remark(const struct session *session, bool on_guesses);

void session_close(struct session *session);

#endif
