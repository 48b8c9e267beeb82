/* Loads map files (see vrftop-map(5)). The caller owns each map that is returned, and frees it with
 * map_free(). Any thread may call these functions. */
#ifndef MAP_LOAD_LOAD_H
#define MAP_LOAD_LOAD_H

#include "base/error.h"
#include "map/load/outline_cache.h"
#include "map/map.h"

/* Loads a map by name or path. Returns NULL on failure. */
struct map *map_load(const char *name, struct error *error);

/* Loads a map's outline: everything but its unit types. For an abstract map, which is only a base
 * for other maps, the function succeeds and *out is NULL. Pass the same cache for a series of
 * outlines. */
bool map_load_outline(struct outline_cache *cache, const char *name, struct map **out,
                      struct error *error);

/* Loads a map from text in memory. `file` is the name to use in messages. */
struct map *map_parse(const char *file, const char *text, struct error *error);

#endif
