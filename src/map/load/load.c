/* Runs the passes of the loader in order. */
#include "map/load/load.h"

#include "base/assets.h"
#include "base/hash.h"
#include "base/text.h"
#include "map/load/diagnosis_rules.h"
#include "map/load/extends.h"
#include "map/load/outline.h"
#include "map/load/overlap.h"
#include "map/load/references.h"
#include "map/load/units.h"

#include <stdlib.h>
#include <string.h>

/* A map is named after its file. */
static void name_map(struct map *map, const char *file)
{
    const char *slash = strrchr(file, '/');
    char *name = arena_strdup(&map->arena, slash ? slash + 1 : file);
    char *suffix = strrchr(name, '.');
    if (suffix && strcmp(suffix, ".cfg") == 0)
        *suffix = '\0';
    text_clean(name, strlen(name) + 1, arena_strdup(&map->arena, name));
    map->name = map->title = name;
    map->file = arena_strdup(&map->arena, file);
}

static bool is_abstract(const struct conf *top)
{
    const struct conf *abstract = conf_child(top, "abstract");
    return abstract && abstract->type == CONF_BOOL && abstract->number != 0;
}

static uint32_t add_setting(uint32_t hash, const struct conf *setting)
{
    uint32_t halves[2];
    memcpy(halves, &setting->number, sizeof halves);
    hash = hash_add(hash_add(hash_add(hash, setting->type), halves[0]), halves[1]);
    hash = hash_text(hash_text(hash, setting->name), setting->string ? setting->string : "");
    for (const struct conf *child = setting->first; child; child = child->next)
        hash = add_setting(hash, child);
    return hash_add(hash, 0);
}

static bool run_passes(struct loader *loader, struct conf *top)
{
    name_map(loader->map, top->file);
    if (is_abstract(top))
        return conf_fail(conf_child(top, "abstract"), loader->error,
                         "this map is only a base for others to extend");
    if (!extends_merge(loader, top))
        return false;
    if (!loader->outline_cache)
        loader->map->checksum = add_setting(HASH_START, loader->root);
    if (!outline_load(loader))
        return false;
    return loader->outline_cache || (units_load(loader) && overlap_check(loader) &&
                                     references_resolve(loader) && diagnosis_rules_load(loader));
}

/* Builds the map and frees the loader's temporary memory, whether or not loading succeeds. `top` is
 * NULL if the file could not be read or parsed. */
static struct map *build(struct loader *loader, struct conf *top)
{
    struct map *map = loader->map = memory_new(1, sizeof *map);
    bool loaded = top && run_passes(loader, top);
    free(loader->drafts);
    arena_free(&loader->scratch);
    if (!loaded)
        map_free(map);
    return loaded ? map : NULL;
}

bool map_load_outline(struct outline_cache *cache, const char *name, struct map **out,
                      struct error *error)
{
    struct loader loader = {.error = error, .outline_cache = cache};
    struct conf *top = loader_read_file(&loader, name);
    *out = NULL;
    if (top && is_abstract(top)) {
        arena_free(&loader.scratch);
        return true;
    }
    *out = build(&loader, top);
    return *out != NULL;
}

struct map *map_load(const char *name, struct error *error)
{
    struct loader loader = {.error = error};
    struct map *map = build(&loader, loader_read_file(&loader, name));
    if (map)
        map->by_path = assets_is_path(name);
    return map;
}

struct map *map_parse(const char *file, const char *text, struct error *error)
{
    struct loader loader = {.error = error};
    return build(&loader, conf_parse(&loader.scratch, file, text, error));
}
