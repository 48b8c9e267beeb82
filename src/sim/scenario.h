/* Loads a scenario file and the files that it extends (see vrftop-scenario(5)), and reads the
 * settings of the line. Its lists of entries are left for compile_script.h. A
 * loaded scenario never changes, so any thread may read it. */
#ifndef SIM_SCENARIO_H
#define SIM_SCENARIO_H

#include "base/conf.h"
#include "link/link.h"
#include "map/map.h"
#include "sim/dialect.h"

#define SCENARIO_MAX_FILES 8
#define SCENARIO_MAX_DEVICES 32              /* the limit of one RS-485 segment */
#define SCENARIO_MAX_SECONDS (7 * 24 * 3600) /* the longest time that a scenario can give */
#define SCENARIO_MAX_PAST_DAYS 366

struct scenario_file {
    const struct conf *root;
    /* The file was written for another map. Units, points and values that the scenario's map lacks
     * are skipped without an error. */
    bool for_other_map;
};

/* A range of addresses that can be read, whether or not the map has points there. */
struct scenario_block {
    struct address first;
    uint32_t last;
};

struct scenario {
    struct scenario_file files[SCENARIO_MAX_FILES]; /* the base file first */
    size_t file_count;
    const char *name;
    struct map *map;
    enum link_transport transport;
    int addresses[SCENARIO_MAX_DEVICES];
    size_t address_count;
    int baud;
    int turnaround_ms;
    int delay_ms; /* the time from a write to its effect */
    int past_days;
    int past_join_ms; /* how long before the start the past begins to approach it */
    struct modbus_dialect dialect;
    /* If NULL, each space can be read from 0 to the last address that the map uses in that
     * space. */
    struct scenario_block *blocks;
    size_t block_count;
    struct arena arena;
};

/* Loads a scenario by name or path. The caller frees the result with scenario_free(). */
struct scenario *scenario_load(const char *name, struct error *error);

/* Like scenario_load(), for text in memory. `file` is the name to use in messages. */
struct scenario *scenario_parse(const char *file, const char *text, struct error *error);
void scenario_free(struct scenario *scenario);

#endif
