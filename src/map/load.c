/* The loader's entry points, and the look-ups that its parts share. */
#include "base/assets.h"
#include "base/text.h"
#include "map/loader.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *numbered(struct loader *loader, const char *text, int number)
{
    if (!number || !strchr(text, '#'))
        return arena_text(&loader->map->arena, text);
    char out[1024] = "";
    for (const char *mark; (mark = strchr(text, '#')); text = mark + 1)
        text_append(out, sizeof out, "%.*s%d", (int)(mark - text), text, number);
    text_append(out, sizeof out, "%s", text);
    return arena_text(&loader->map->arena, out);
}

bool loader_text(struct loader *loader, const struct conf *group, const char *name, int number,
                 const char **out)
{
    const char *text = NULL;
    if (!conf_string(group, name, &text, loader->error))
        return false;
    if (text)
        *out = numbered(loader, text, number);
    return true;
}

bool loader_texts(struct loader *loader, const struct conf *group, const char *name, int number,
                  const char ***out)
{
    const struct conf *setting = conf_child(group, name);
    if (!setting)
        return true;
    const char **next = *out =
        arena_new(&loader->map->arena, conf_length(setting) + 2, sizeof *next);
    if (setting->type != CONF_LIST)
        return loader_text(loader, group, name, number, next);
    CONF_EACH (element, setting) {
        if (!conf_expect(element, CONF_STRING, loader->error))
            return false;
        *next++ = numbered(loader, element->string, number);
    }
    return true;
}

bool loader_address(struct loader *loader, const struct conf *group, const char *name,
                    struct address *out, int *bit)
{
    const char *text = NULL;
    int found = -1;
    if (!conf_string(group, name, &text, loader->error))
        return false;
    if (text && (!address_parse(text, out, &found) ||
                 (found >= 0 && (!bit || space_info(out->space)->form != CELL_WORD))))
        return conf_fail(
            conf_child(group, name), loader->error,
            "\"%s\" is not an address here; write it as \"coil:88\" or \"holding:102\"%s", text,
            bit ? ", or a bit of a word as \"input:0x500.2\"" : "");
    if (bit)
        *bit = found;
    return true;
}

bool loader_point(struct loader *loader, const struct kind *kind, const struct conf *at,
                  const char *key, const struct point **out)
{
    *out = kind_point(kind, key);
    if (*out)
        return true;
    for (size_t i = 0; i < loader->draft_count; i++) {
        const struct draft *draft = &loader->drafts[i];
        if (!draft->placed && draft->kind->type == kind->type && strcasecmp(draft->key, key) == 0)
            return true;
    }
    return conf_fail(at, loader->error, "%s has no point '%s'; did you mean '%s'?", kind->id, key,
                     kind_nearest_key(kind, key));
}

const struct conf *loader_kind_settings(const struct loader *loader, const struct kind *kind)
{
    return conf_child(conf_child(loader->root, "units"), kind->id);
}

/* A map is named after its file. */
static void name_map(struct map *map, const char *file)
{
    const char *slash = strrchr(file, '/');
    char *name = arena_text(&map->arena, slash ? slash + 1 : file);
    char *suffix = strrchr(name, '.');
    if (suffix && strcmp(suffix, ".cfg") == 0)
        *suffix = '\0';
    text_clean(name, strlen(name) + 1, arena_text(&map->arena, name));
    map->name = map->title = name;
    map->file = arena_text(&map->arena, file);
}

static bool is_abstract(const struct conf *top)
{
    const struct conf *abstract = conf_child(top, "abstract");
    return abstract && abstract->type == CONF_BOOL && abstract->number != 0;
}

/* Frees what the loader holds, whatever happens. */
static struct map *build(struct loader *loader, struct conf *top, bool whole)
{
    struct map *map = loader->map = memory_new(1, sizeof *map);
    if (top)
        name_map(map, top->file);
    bool loaded =
        top &&
        (!is_abstract(top) || conf_fail(conf_child(top, "abstract"), loader->error,
                                        "this map is only a base for others to extend")) &&
        load_source(loader, top) && load_identity(loader) &&
        (!whole || (load_units(loader) && load_check_overlaps(loader) && load_links(loader)));
    free(loader->drafts);
    arena_free(&loader->scratch);
    if (!loaded)
        map_free(map);
    return loaded ? map : NULL;
}

bool map_load_outline(const char *name, struct map **out, struct error *error)
{
    struct loader loader = {.error = error};
    struct conf *top = assets_load(&loader.scratch, "maps", name, error);
    *out = NULL;
    if (top && is_abstract(top)) {
        arena_free(&loader.scratch);
        return true;
    }
    *out = build(&loader, top, false);
    return *out != NULL;
}

struct map *map_load(const char *name, struct error *error)
{
    struct loader loader = {.error = error};
    struct map *map = build(&loader, assets_load(&loader.scratch, "maps", name, error), true);
    if (map)
        map->by_path = assets_is_path(name);
    return map;
}

struct map *map_parse(const char *file, const char *text, struct error *error)
{
    struct loader loader = {.error = error};
    return build(&loader, conf_parse(&loader.scratch, file, text, error), true);
}
