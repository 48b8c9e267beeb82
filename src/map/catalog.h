/* Every map that can be chosen by name, in the order in which identification tries them. */
#ifndef MAP_CATALOG_H
#define MAP_CATALOG_H

#include "map/map.h"

/* Start from a zeroed struct. It owns its maps; once filled, any thread may read it. */
struct catalog {
    struct map **maps;
    size_t count;
    bool complete; /* catalog_load() has been done */
};

/* Adds the shipped maps and those in the configuration folders. */
bool catalog_load(struct catalog *catalog, struct error *error);

/* Finds a map by name or path, loading it if need be. */
const struct map *catalog_get(struct catalog *catalog, const char *name, struct error *error);
void catalog_free(struct catalog *catalog);

#endif
