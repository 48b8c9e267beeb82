/* Finds the devices on a line. It pings each address, which means reading one cell, and runs a
 * poller to identify each device that answers. It only reads. One thread owns a scan, and calls
 * block until they are done or cancelled. */
#ifndef POLL_SCAN_H
#define POLL_SCAN_H

#include "poll/poller.h"

/* Everything that it points to must outlive the scan. */
struct scan_config {
    struct link_options link; /* as for a poller, but `cancel_fd` ends the scan */
    int ping_ms;              /* the short timeout for an address with no sign of a device */
    struct catalog *catalog;
    const struct map *map; /* NULL to identify each device */
    const int *addresses;
    size_t address_count; /* at least 1 */
    const int *bauds;     /* baud rates to try in turn, instead of the link's */
    size_t baud_count;    /* may be 0 */
};

/* Start from a zeroed struct; the caller frees `site`. */
struct scan_result {
    struct site site; /* of one device, which has no map if it could not be identified */
    int baud;
    bool any_address; /* it answers at every address */
};

struct scan_progress {
    size_t done, total; /* pings */
    int address, baud;  /* of the next ping */
    int64_t left_ms;
    bool noise; /* a damaged reply has been received */
};

enum scan_step {
    SCAN_NOBODY,
    SCAN_FOUND,
    SCAN_DONE,
    SCAN_CANCELLED,
    SCAN_STUCK,  /* cancelled during a name lookup: exit without freeing the scan or its config */
    SCAN_FAILED, /* the line cannot be used; sets `error` */
};

struct scan;

/* Does no I/O. The caller frees the scan with scan_free(). */
struct scan *scan_new(const struct scan_config *config);
void scan_free(struct scan *scan);

/* Tries one more address. */
enum scan_step scan_next(struct scan *scan, struct scan_result *result, struct error *error);
struct scan_progress scan_progress(const struct scan *scan);

#endif
