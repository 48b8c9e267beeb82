/* The handle on the polling threads, one for each line. They alone drive links.
 *
 * One other thread (the console, or a one-shot command) calls these functions. None of them waits
 * for a device's reply. */
#ifndef POLL_POLLER_H
#define POLL_POLLER_H

#include "edit/edit.h"
#include "link/link.h"
#include "map/load/catalog.h"

struct device_plan {
    int address;
    const struct map *map; /* NULL to identify the device */
    char id[16];           /* the prefix of its units, without the slash; empty for the default */
    enum pairing pairing;
    char partner[16]; /* where pairing is stated: the other gateway's id, or empty for none */
};

struct line_plan {
    struct link_options link; /* serial settings left at zero are the map's; cancel_fd is ignored */
    struct device_plan *devices;
    size_t device_count;
};

/* How much to read. */
enum poll_depth {
    POLL_UNITS,        /* which units there are, and their kinds */
    POLL_ALARMS,       /* every alarm, and the kinds of those units that have one */
    POLL_NAMED_ALARMS, /* every alarm and every kind */
    POLL_EVERYTHING,
};

/* Everything that it points to must outlive the poller. */
struct poll_plan {
    const char *site_name;
    struct line_plan *lines;
    size_t line_count;
    struct catalog *catalog;   /* the poller's to add maps to, while it runs */
    const struct names *names; /* may be NULL */
    enum poll_depth depth;
    bool once;               /* read once and give up on dead devices, instead of going round */
    const char *const *only; /* unit ids to keep to, ending in NULL; NULL for all */
    int interval_ms;         /* nothing is read again sooner */
    const char *journal;     /* NULL makes every write impossible */
    int wait_ms;             /* how long to watch for a write's effect */
};

struct poller;

struct poller *poller_start(const struct poll_plan *plan);

/* A poller with no lines that hands out a saved site, which it takes over. */
struct poller *poller_replay(struct site *site);

/* Ends the threads, records how any edit stands, and frees the poller. Returns false if a thread
 * is stuck where it cannot be woken (looking up a host name): the caller must then exit without
 * freeing the plan. */
bool poller_stop(struct poller *poller);

/* Waits briefly for the lines to open. Fails only if every one of them is known not to. */
bool poller_check_lines(struct poller *poller, int wait_ms, struct error *error);

/* Becomes readable when there is news; poller_snapshot() empties it. */
int poller_fd(const struct poller *poller);

/* Makes `snapshot` (zeroed, or an earlier one) a copy of the site as it is now. */
void poller_snapshot(struct poller *poller, struct site *snapshot);

/* Whether every device is settled; *progress runs from 0 to 1. Empties poller_fd() too. */
bool poller_settled(struct poller *poller, double *progress);

struct unit_ref {
    size_t device, unit;
};

/* Says what is on screen, so that it is read first and more often. `selected` may be NULL. */
void poller_focus(struct poller *poller, const struct unit_ref *selected,
                  const struct unit_ref *visible, size_t visible_count);

/* Forgets the alarms that have cleared. */
void poller_acknowledge(struct poller *poller);

/* Goes on sending on lines that were paused for another master. */
void poller_resume(struct poller *poller);

/* Sends the allowed changes of a reviewed edit, to which the user has agreed. The poller works on
 * a copy: for each unit it reads afresh, judges again, writes the journal, writes, and watches.
 * Fails if writing is impossible or an earlier edit has not finished. */
bool poller_submit(struct poller *poller, const struct edit *edit, struct error *error);

/* Only reads afresh what a review of the edit needs; its changes end as skipped or failed. */
bool poller_rehearse(struct poller *poller, const struct edit *edit, struct error *error);

/* Copies the latest edit as it stands into `out` (zeroed, or in use). */
void poller_edit(struct poller *poller, struct edit *out);

#endif
