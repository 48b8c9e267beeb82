/* Which lines and devices to poll, and how persistently. Plain data, which never changes while a
 * poller runs. */
#ifndef POLL_DEVICE_CONFIG_H
#define POLL_DEVICE_CONFIG_H

#include "link/link.h"
#include "site/site.h"

struct device_config {
    int address;
    const struct map *map; /* NULL to identify the device */
    char id[16];           /* the prefix of its units, without the slash; empty for the default */
    enum pairing pairing;
    char partner[16]; /* if the pairing is stated: the other gateway's id, or empty for none */
};

struct line_config {
    struct link_options link; /* serial settings left at zero are the map's; cancel_fd is ignored */
    struct device_config *devices;
    size_t device_count;
};

/* A device is lost after this many failed reads in a row. */
struct failure_limits {
    int timeouts;
    int link_down;
    int no_data; /* exception 04 */
    int any;
};

/* All that differs between polling for a console and for a one-shot command; see poller.c. */
struct poll_policy {
    bool repeats; /* values are read again, and kept as trends */
    struct failure_limits before_first_reply, after_first_reply;
    int blocks_without_data;  /* a device is lost after this many in all; 0 for no limit */
    bool gives_up;            /* a lost device counts as read, and is not retried */
    bool reprobes;            /* the probes run again when the device's identity is in doubt */
    bool confirms_last_reply; /* the first read ends only once no late reply can disprove it */
};

#endif
