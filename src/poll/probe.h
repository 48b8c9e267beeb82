/* Runs a map's probes on a device. It only reads, and asks for each cell once however many probes
 * want it. Private to src/poll; the worker's thread only. */
#ifndef POLL_PROBE_H
#define POLL_PROBE_H

#include "poll/worker.h"

/* Start with `agent` set and the rest zeroed, and free() `seen`. */
struct examination {
    struct agent *agent;
    struct link_cell *seen; /* `missing` stands for any refusal */
    size_t seen_count;
    bool empty;     /* there was nothing to sample */
    bool unchecked; /* a reply was all ones before there was a witness */
    bool glance;    /* it decides nothing, so each read gets one try */
};

/* The result means nothing if the device has been lost meanwhile. */
bool probe_holds(struct examination *exam, const struct probe *probe);

/* Whether the device has served words, and all of them were FFFF. */
bool probe_saw_only_blanks(const struct examination *exam);

/* Whether the line's protocol can reach the map's probes. */
bool probe_reaches(const struct agent *agent, const struct map *map);

/* The serial settings for a device of that map on this line. */
struct serial probe_serial(const struct agent *agent, const struct map *map);

#endif
