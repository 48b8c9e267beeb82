/* The maps in use, and outlines of all that can be chosen by name. A site needs one or two maps,
 * and identification only the outlines of the rest, which take a fraction of the memory. */
#ifndef MAP_LOAD_CATALOG_H
#define MAP_LOAD_CATALOG_H

#include "map/map.h"

/* Start from a zeroed struct. It owns its maps and outlines, which any thread may read. */
struct catalog {
    struct map **outlines; /* in the order in which identification tries them */
    size_t outline_count;
    struct map **maps;
    size_t map_count;
};

/* Outlines the shipped maps and those in the configuration folders, unless that has been done. */
bool catalog_load(struct catalog *catalog, struct error *error);

/* Finds a whole map by name or path, loading it if need be. One that was loaded by its path answers
 * to its name only if no other map does. One thread at a time. */
const struct map *catalog_get(struct catalog *catalog, const char *name, struct error *error);
void catalog_free(struct catalog *catalog);

#endif
