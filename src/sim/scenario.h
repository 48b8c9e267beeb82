/* A scenario file and those that it extends (see vrftop-scenario(5)): the settings of the line.
 * What the files say about units is left to script.h. It never changes once loaded. */
#ifndef SIM_SCENARIO_H
#define SIM_SCENARIO_H

#include "base/conf.h"
#include "map/map.h"
#include "sim/server.h"

#define SCENARIO_FILES 8
#define SCENARIO_DEVICES 32              /* the most that one RS-485 segment carries */
#define SCENARIO_SECONDS (7 * 24 * 3600) /* the longest time that it can state */

struct scenario_file {
    const struct conf *root;
    bool borrowed; /* written for another map: what ours lacks is left out */
};

/* A run of addresses that a device answers, whether or not the map has points there. */
struct block {
    struct address first;
    uint32_t last;
};

struct scenario {
    struct scenario_file files[SCENARIO_FILES]; /* the most basic first */
    size_t file_count;
    const char *name;
    struct map *map;
    enum link_transport transport;
    int addresses[SCENARIO_DEVICES];
    size_t address_count;
    int baud;
    int turnaround_ms;
    int delay_ms; /* from a write to its effect */
    struct dialect dialect;
    struct block *blocks; /* NULL: each space, from 0 to the map's last address in it */
    size_t block_count;
    struct arena arena;
};

/* By name or path; the caller frees it. */
struct scenario *scenario_load(const char *name, struct error *error);

/* The same from text in memory; `file` is for messages. */
struct scenario *scenario_parse(const char *file, const char *text, struct error *error);
void scenario_free(struct scenario *scenario);

#endif
