#include "map/catalog.h"

#include "base/assets.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void add(struct catalog *catalog, struct map *map)
{
    catalog->maps = memory_extend(catalog->maps, catalog->count, sizeof(struct map *));
    size_t at = catalog->count++;
    for (; at > 0 && catalog->maps[at - 1]->rank > map->rank; at--)
        catalog->maps[at] = catalog->maps[at - 1];
    catalog->maps[at] = map;
}

static const struct map *find(const struct catalog *catalog, const char *name)
{
    bool path = assets_is_path(name);
    for (size_t i = 0; i < catalog->count; i++) {
        const struct map *map = catalog->maps[i];
        if (path ? strcmp(map->file, name) == 0 : strcasecmp(map->name, name) == 0)
            return map;
    }
    return NULL;
}

bool catalog_load(struct catalog *catalog, struct error *error)
{
    struct arena arena = {0};
    bool loaded = true;
    if (catalog->complete)
        return true;
    for (const char **name = assets_list(&arena, "maps"); loaded && *name; name++) {
        struct map *map = NULL;
        loaded = find(catalog, *name) || map_load_unless_base(*name, &map, error);
        if (map)
            add(catalog, map);
    }
    arena_free(&arena);
    catalog->complete = loaded;
    return loaded;
}

const struct map *catalog_get(struct catalog *catalog, const char *name, struct error *error)
{
    const struct map *known = find(catalog, name);
    struct map *map = known ? NULL : map_load(name, error);
    if (map)
        add(catalog, map);
    return known ? known : map;
}

void catalog_free(struct catalog *catalog)
{
    for (size_t i = 0; i < catalog->count; i++)
        map_free(catalog->maps[i]);
    free(catalog->maps);
    *catalog = (struct catalog){0};
}
