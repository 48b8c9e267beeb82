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
#include "site/store/store.h"
#include "source/source.h"

/* Everything that it points to must outlive the poller. */
struct poll_config {
    const char *site_name; /* may be NULL */
    struct line_config *lines;
    size_t line_count;
    struct catalog *catalog;
    const struct names *names; /* may be NULL */
    enum read_depth depth;
    bool once;               /* read the site once, and give up on devices that do not answer */
    const char *const *only; /* the ids of the units to read, ending in NULL; NULL for all */
    int interval_ms;         /* nothing is read again sooner than this */
    const char *journal;     /* NULL makes every write impossible */
    int wait_ms;             /* how long to watch for a write's effect */
    struct event_listener listener; /* may be zeroed */
};

/* Starts the threads. The caller ends the source with source_close(). */
struct source *poller_open(const struct poll_config *config);

#endif
