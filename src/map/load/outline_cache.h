/* Keeps what outlines need of each map file. Many maps extend the same bases, and parsing those
 * again for each outline would be most of the program's start-up time. A cache is used only by the
 * thread that created it. */
#ifndef MAP_LOAD_OUTLINE_CACHE_H
#define MAP_LOAD_OUTLINE_CACHE_H

#include "base/conf.h"

/* A zeroed struct is an empty cache. */
struct outline_cache {
    struct arena arena;
    struct cached_file *files;
};

/* Like assets_load() for a map, but `types` and each entry of `units` are empty. The tree is a
 * copy in `arena`, which the caller may change. */
struct conf *outline_cache_load(struct outline_cache *cache, struct arena *arena, const char *name,
                                struct error *error);
void outline_cache_free(struct outline_cache *cache);

#endif
