#include "map/load/catalog.h"

#include "base/assets.h"
#include "base/text.h"
#include "map/load/load.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void add_outline(struct catalog *catalog, struct map *outline)
{
    catalog->outlines =
        memory_extend(catalog->outlines, catalog->outline_count, sizeof(struct map *));
    size_t at = catalog->outline_count++;
    for (; at > 0 && catalog->outlines[at - 1]->rank > outline->rank; at--)
        catalog->outlines[at] = catalog->outlines[at - 1];
    catalog->outlines[at] = outline;
}

bool catalog_load_outlines(struct catalog *catalog, struct error *error)
{
    if (catalog->outline_count)
        return true;
    struct arena arena = {0};
    struct outline_cache cache = {0};
    bool loaded = true;
    for (const char **name = assets_list(&arena, "maps"); loaded && *name; name++) {
        struct map *outline;
        loaded = map_load_outline(&cache, *name, &outline, error);
        if (outline)
            add_outline(catalog, outline);
    }
    outline_cache_free(&cache);
    arena_free(&arena);
    return loaded;
}

/* If no map is called `name`, replaces the error with one that lists the usable maps. The list in
 * the error from map_load() includes abstract maps, which only `extends` can use. */
static void explain_unknown_name(const char *name, struct error *error)
{
    struct arena arena = {0};
    struct outline_cache cache = {0};
    bool exists = false;
    char choices[400] = "";
    for (const char **each = assets_list(&arena, "maps"); *each; each++) {
        struct map *outline;
        struct error ignored;
        if (!map_load_outline(&cache, *each, &outline, &ignored) || outline)
            text_join(choices, sizeof choices, ", ", *each);
        exists |= strcasecmp(*each, name) == 0;
        map_free(outline);
    }
    outline_cache_free(&cache);
    arena_free(&arena);
    if (!exists)
        assets_set_unknown_error("maps", name, choices, error);
}

static const struct map *find_or_load(struct catalog *catalog, const char *name,
                                      struct error *error)
{
    bool path = assets_is_path(name);
    const struct map *same_name_by_path = NULL;
    for (size_t i = 0; i < catalog->map_count; i++) {
        const struct map *map = catalog->maps[i];
        if (path ? strcmp(map->file, name) != 0 : strcasecmp(map->name, name) != 0)
            continue;
        if (path || !map->by_path)
            return map;
        same_name_by_path = map;
    }
    struct map *map = map_load(name, error);
    if (!map && !path && !same_name_by_path)
        explain_unknown_name(name, error);
    if (!map)
        return same_name_by_path;
    catalog->maps = memory_extend(catalog->maps, catalog->map_count, sizeof(struct map *));
    catalog->maps[catalog->map_count++] = map;
    return map;
}

const struct map *catalog_get(struct catalog *catalog, const char *name, struct error *error)
{
    pthread_mutex_lock(&catalog->maps_lock);
    const struct map *map = find_or_load(catalog, name, error);
    pthread_mutex_unlock(&catalog->maps_lock);
    return map;
}

void catalog_free(struct catalog *catalog)
{
    for (size_t i = 0; i < catalog->outline_count; i++)
        map_free(catalog->outlines[i]);
    for (size_t i = 0; i < catalog->map_count; i++)
        map_free(catalog->maps[i]);
    free(catalog->outlines);
    free(catalog->maps);
    *catalog = (struct catalog){0};
}
