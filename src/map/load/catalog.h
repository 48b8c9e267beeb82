/* A cache of the maps in use, and of the outlines of all maps that can be chosen by name. An
 * outline is a map without its unit types, and takes a fraction of the memory. A site needs only
 * one or two whole maps; identification needs only the outlines of the others. */
#ifndef MAP_LOAD_CATALOG_H
#define MAP_LOAD_CATALOG_H

#include "map/map.h"

#include <pthread.h>

/* A zeroed struct is an empty catalog. The catalog owns its maps and outlines, which any thread may
 * read. */
struct catalog {
    struct map **outlines; /* in the order in which identification tries them */
    size_t outline_count;
    struct map **maps;
    size_t map_count;
    pthread_mutex_t maps_lock; /* on Linux, a zeroed mutex is ready for use */
};

/* Loads the outlines of the shipped maps and of the maps in the configuration folders. Does nothing
 * if the outlines are already loaded. */
bool catalog_load_outlines(struct catalog *catalog, struct error *error);

/* Returns a whole map by name or path, and loads it if necessary. A map that was loaded from a path
 * is found by its name only if no other map has that name. Any thread may call this function. */
const struct map *catalog_get(struct catalog *catalog, const char *name, struct error *error);
void catalog_free(struct catalog *catalog);

#endif
