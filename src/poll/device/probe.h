/* Runs a map's probes on a device. It only reads, and asks for each cell once, however many probes
 * need it. Private to src/poll/device. */
#ifndef POLL_DEVICE_PROBE_H
#define POLL_DEVICE_PROBE_H

#include "poll/device/internal.h"

/* Start with `poller` set and the rest zeroed, and free() `seen`. */
struct probe_run {
    struct device_poller *poller;
    bool reprobe;           /* a failure changes nothing, so each read gets only one try */
    struct link_cell *seen; /* the cells read so far; here `missing` stands for any refusal */
    size_t seen_count;
    bool no_units;       /* a probe that samples units found none */
    bool unchecked_ones; /* a reply was all ones before there were control cells to check it with */
};

/* The result means nothing if the device has been lost meanwhile. */
bool probe_holds(struct probe_run *run, const struct probe *probe);

/* Whether the device has served words, and all of them were FFFF. */
bool probe_saw_only_blanks(const struct probe_run *run);

/* The serial settings for a device of this map on this line. */
struct serial probe_serial(const struct poll_line *line, const struct map *map);

#endif
