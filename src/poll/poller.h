/* The live source: it polls real devices, with one thread for each line.
 *
 * Those threads alone use the links. Each runs line_thread.c, which first lets poll/write carry out
 * any edit, and then makes the most urgent read of any device on its line. poll/plan decides what
 * to read, and poll/device reads it and keeps each device's state. */
#ifndef POLL_POLLER_H
#define POLL_POLLER_H

#include "map/load/catalog.h"
#include "poll/device/config.h"
#include "poll/plan/scope.h"
#include "poll/write/queue.h"

/* Everything that it points to must outlive the poller. */
struct poll_config {
    const char *site_name; /* may be NULL */
    struct line_config *lines;
    size_t line_count;
    struct catalog *catalog;
    const struct names *names; /* may be NULL */
    enum read_depth depth;
    bool once;       /* read the site once, and give up on devices that do not answer */
    bool unattended; /* nobody can resume a line after another master was heard; see pause.h */
    const char *const *only;        /* the ids of the units to read, ending in NULL; NULL for all */
    int interval_ms;                /* nothing is read again sooner than this */
    const char *journal;            /* NULL makes every write impossible */
    int wait_ms;                    /* how long to watch for a write's effect */
    struct event_listener listener; /* may be zeroed */
};

/* Starts the threads. The caller ends the source with source_close(). */
struct source *poller_open(const struct poll_config *config);

/* A lone device has no prefix. Otherwise it is the device's id, or else its address, with the
 * line's number if another device has the same address. */
void poller_format_prefix(const struct poll_config *config, size_t line,
                          const struct device_config *device, char *out, size_t size);

/* Adds the configured devices to an empty store, with their prefixes, maps and stated pairs. */
void poller_add_devices(struct store *store, const struct poll_config *config);

/* Opens another handle on the poller of `handle`, for another thread. A handle is a source with its
 * own descriptor, focus, review and edit. The caller closes it before the source that poller_open()
 * returned. Any thread may call this function. */
struct source *poller_open_handle(struct source *handle, const struct edit_author *author);

/* Gives the site itself, in place of a snapshot, and empties the handle's descriptor. All polling
 * waits until poller_unlock_site() is called, so do no I/O meanwhile. */
const struct site *poller_lock_site(struct source *handle);
void poller_unlock_site(struct source *handle);

/* Whether the thread of some line has not run for much longer than a request can take. */
bool poller_is_stuck(struct source *handle);

/* Whether an edit is running, of any handle. */
bool poller_is_editing(struct source *handle);

/* Unless an edit is running, refuses the edits of all handles from now on and returns true. */
bool poller_end_editing(struct source *handle);

/* Hands over the journal's records of the handle's edits since the last call, if its author has
 * `copies_records`. The caller frees the entries. */
struct journal poller_take_records(struct source *handle);

#endif
