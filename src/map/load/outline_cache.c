#include "map/load/outline_cache.h"

#include "base/assets.h"

#include <string.h>

struct cached_file {
    const char *name;
    const struct conf *root;
    struct cached_file *next;
};

static void drop_points(struct conf *root)
{
    for (struct conf *setting = root->first; setting; setting = setting->next) {
        if (strcmp(setting->name, "types") == 0 || strcmp(setting->name, "finding_types") == 0)
            setting->first = NULL;
        if (strcmp(setting->name, "units") != 0)
            continue;
        for (struct conf *unit = setting->first; unit; unit = unit->next)
            unit->first = NULL;
    }
}

/* The copy shares no memory with the original. `file` is its file name. */
static struct conf *copy_tree(struct arena *arena, const struct conf *original, const char *file)
{
    struct conf *copy = arena_new(arena, 1, sizeof *copy), **tail = &copy->first;
    *copy = *original;
    copy->name = arena_strdup(arena, original->name);
    copy->string = original->string ? arena_strdup(arena, original->string) : NULL;
    copy->file = file;
    copy->next = NULL;
    CONF_EACH (child, original) {
        *tail = copy_tree(arena, child, file);
        tail = &(*tail)->next;
    }
    return copy;
}

static const struct cached_file *add_file(struct outline_cache *cache, const char *name,
                                          struct error *error)
{
    struct arena scratch = {0};
    struct cached_file *file = NULL;
    struct conf *root = assets_load(&scratch, "maps", name, error);
    if (root) {
        drop_points(root);
        file = arena_new(&cache->arena, 1, sizeof *file);
        file->name = arena_strdup(&cache->arena, name);
        file->root = copy_tree(&cache->arena, root, arena_strdup(&cache->arena, root->file));
        file->next = cache->files;
        cache->files = file;
    }
    arena_free(&scratch);
    return file;
}

struct conf *outline_cache_load(struct outline_cache *cache, struct arena *arena, const char *name,
                                struct error *error)
{
    const struct cached_file *file = cache->files;
    while (file && strcmp(file->name, name) != 0)
        file = file->next;
    if (!file)
        file = add_file(cache, name, error);
    return file ? copy_tree(arena, file->root, arena_strdup(arena, file->root->file)) : NULL;
}

void outline_cache_free(struct outline_cache *cache)
{
    arena_free(&cache->arena);
    cache->files = NULL;
}
