/* A session holds what every command that reads a site needs: the configuration that is made from
 * the options and the site file, and the source that is opened with that configuration. The options
 * must outlive the session. Main thread only. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "cli/options.h"
#include "cli/site_file.h"
#include "diagnose/settings.h"
#include "history/read/history.h"
#include "history/record/recorder.h"

#include <limits.h>

#define HISTORY_EXTENSION ".db"

enum session_purpose {
    SESSION_CONSOLE,
    SESSION_RECORD,
    SESSION_ONE_SHOT,     /* reads the site once */
    SESSION_READ_HISTORY, /* asks the owner of the lines for its history, and never opens a line */
};

/* Start from a zeroed struct, and always call session_close(), even after a failure. */
struct session {
    enum session_purpose purpose; /* the caller sets it */
    const struct options *options;
    struct arena arena;
    struct catalog catalog;
    struct site_file file;
    struct names names;
    struct finding_settings findings;
    struct poll_config config; /* the caller sets `depth` and `only` */
    const char *file_target;   /* a saved dump or a history to read; or NULL */
    const struct map *map;     /* from --map */
    bool uses_site_file;    /* the lines are the site file's, or it has none and applies to any */
    bool partial;           /* the configuration leaves out some of the site file's devices */
    const char *read_only;  /* why nothing may be written; or NULL */
    char journal[PATH_MAX]; /* the journal's path; empty if none could be determined */
    FILE *trace;

    /* The caller may set its callbacks and its path. Without a path, the options choose one. */
    struct recorder_config recorder_config;
    struct recorder *recorder;    /* runs while this process owns the lines; or NULL */
    struct history *history;      /* reads the source's past; NULL for a saved dump */
    struct source *history_owner; /* the vrftop that `history` asks, unless that is `source` */
    struct error history_problem; /* see session_read_with_past(); empty for none */
    struct source *source;
    struct site site; /* the snapshot after session_read() */
};

/* Removes the TARGET from the front of `words` and returns it. Returns NULL if there are no words,
 * or if the first word is a unit id. */
const char *session_take_target(const char ***words);

/* Chooses the lines, maps and names. If `target` is NULL, the site file's lines are used. Nothing
 * is sent to any device. */
bool session_configure(struct session *session, const struct options *options, const char *target,
                       struct error *error);

/* Reads the site file, if there is one, and then calls session_configure(). */
bool session_prepare(struct session *session, const struct options *options, const char *target,
                     struct error *error);

/* Whether the default address is used, because neither an option nor the site file gives one. */
bool session_assumes_address(const struct session *session);

/* Opens the source of a configured session. */
bool session_start(struct session *session, struct error *error);

/* For session_start(): opens the lines, or attaches to the vrftop that has them. Returns NULL with
 * an error if it can do neither. */
struct source *session_open_lines(struct session *session, struct error *error);

/* Opens the source to read the site once, waits until it has, and takes a snapshot into `site`.
 * Shows progress if stderr is a terminal. This and session_await_edit() return at --deadline. */
bool session_read(struct session *session, struct error *error);

/* As session_read() at DEPTH_EVERYTHING, but the source has a past if a history of the target is
 * found. To have none is no failure, unless --history names one. If one is found that cannot be
 * read, the source has no past and `history_problem` says why. `site` is never a history's last
 * record in place of lines that cannot be read. */
bool session_read_with_past(struct session *session, struct error *error);

/* For session_read_with_past(): gives the source of the lines their history, if they have one. */
bool session_add_past(struct session *session, struct error *error);

/* Opens `history`, and no source: the history file that is the target, or else that of the vrftop
 * that has the lines, or else the file in which they are recorded. Nothing is sent to a device. */
bool session_open_history(struct session *session, struct error *error);
void session_close_history(struct session *session);

/* For session_start(): makes `recorder`, if the session keeps a history. */
bool session_prepare_recorder(struct session *session, struct error *error);
struct history_options session_history_options(struct session *session);

/* Waits until the edit that was started last has finished, and copies the edit into `out`. */
void session_await_edit(struct session *session, struct edit *out);

/* Prints each device's problem and warning on stderr. */
void session_print_problems(const struct session *session);

/* Prints on stderr what the user could correct: each stated kind of unit that is ignored and, with
 * `include_guesses`, each map that is only a guess. */
void session_print_advice(const struct session *session, bool include_guesses);

void session_close(struct session *session);

#endif
