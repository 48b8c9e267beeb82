/* Finds the devices on a line: knocks at each address, and lets a poller identify whoever answers.
 * It only reads. One thread owns a scan; calls block until they are done or cancelled. */
#ifndef POLL_SCAN_H
#define POLL_SCAN_H

#include "poll/poller.h"

/* Everything that it points to must outlive the scan. */
struct scan_plan {
    struct link_options link; /* as for a poller, but `cancel_fd` ends the scan */
    int knock_ms;             /* the timeout where there is no sign of a device */
    struct catalog *catalog;
    const struct map *map; /* NULL to identify each device */
    const int *addresses;
    size_t address_count; /* at least 1 */
    const int *bauds;     /* to try in turn, in place of the link's */
    size_t baud_count;    /* may be 0 */
};

/* Start from a zeroed struct; the caller frees `site`. */
struct scan_find {
    struct site site; /* of one device, which has no map if it could not be identified */
    int baud;
    bool any_address; /* it answers whatever address it is asked at */
};

struct scan_progress {
    size_t done, total; /* knocks */
    int address, baud;  /* of the next one */
    int64_t left_ms;
    bool noise; /* something has answered, but made no sense */
};

enum scan_step {
    SCAN_NOBODY,
    SCAN_FOUND,
    SCAN_DONE,
    SCAN_CANCELLED,
    SCAN_STUCK,  /* cancelled in a name lookup: exit without freeing the scan or its plan */
    SCAN_FAILED, /* the line cannot be used; sets `error` */
};

struct scan;

/* Does no I/O. The caller frees the scan with scan_free(). */
struct scan *scan_new(const struct scan_plan *plan);
void scan_free(struct scan *scan);

/* Tries one more address. */
enum scan_step scan_next(struct scan *scan, struct scan_find *find, struct error *error);
struct scan_progress scan_progress(const struct scan *scan);

#endif
