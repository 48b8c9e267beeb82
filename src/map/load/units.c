#include "map/load/units.h"

#include "map/load/points.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_SLOTS 4096

static const char *const type_keys[] = {
    "count",           "first",     "first_from", "within", "present", "counted", "shared",
    "any_kind_alarms", "relations", "label",      "pane",   "noun",    "nouns",   "stride",
    "points",          "running",   "columns",    "trend",  "rules",   "order",   "overflow",
    "terms",           "reasons",   "findings",   "usage",  NULL};
static const char *const kind_keys[] = {"shares", "when",   "label",   "pane",     "noun",  "nouns",
                                        "stride", "points", "running", "columns",  "trend", "rules",
                                        "order",  "terms",  "reasons", "findings", "usage", NULL};

/* Whether the entry is a kind of unit that an abstract base describes but this device lacks. That
 * is so if none of the kind's points has an address. */
static bool is_left_out(const struct loader *loader, const struct conf *entry)
{
    CONF_EACH (point, conf_child(entry, "points")) {
        if (conf_child(point, "at"))
            return false;
    }
    return loader_in_abstract_base(loader, entry);
}

static bool shares_with(const struct conf *entry, const struct conf *first)
{
    const struct conf *shares = conf_child(entry, "shares");
    return shares && shares->type == CONF_STRING && strcasecmp(shares->string, first->name) == 0;
}

static bool load_kind(struct loader *loader, struct unit_type *type, const struct conf *entry)
{
    struct kind *kind = &type->kinds[type->kind_count++];
    kind->type = type;
    kind->id = kind->noun = arena_strdup(&loader->map->arena, entry->name);
    if (strlen(kind->id) > 12 || kind->id[strspn(kind->id, "abcdefghijklmnopqrstuvwxyz")])
        return conf_fail(entry, loader->error,
                         "'%s' begins its units' ids, so it must be up to 12 letters", kind->id);
    if (!conf_require(entry, "label", loader->error) ||
        !conf_require(entry, "points", loader->error) ||
        !loader_text(loader, entry, "label", 0, &kind->label) ||
        !loader_text(loader, entry, "pane", 0, &kind->pane) ||
        !loader_text(loader, entry, "noun", 0, &kind->noun))
        return false;
    kind->nouns = kind->noun;
    return loader_text(loader, entry, "nouns", 0, &kind->nouns) && points_load(loader, type, kind);
}

static bool load_slots(struct loader *loader, struct unit_type *type, const struct conf *entry)
{
    struct error *error = loader->error;
    const char *within = NULL;
    type->first = 1;
    if (!conf_int(entry, "count", 1, 1000, &type->count, error) ||
        !conf_int(entry, "first", 0, 9999, &type->first, error) ||
        !conf_bool(entry, "counted", &type->counted, error) ||
        !conf_bool(entry, "shared", &type->shared, error) ||
        !conf_bool(entry, "any_kind_alarms", &type->any_kind_alarms, error) ||
        !conf_string(entry, "within", &within, error))
        return false;
    if (!within)
        return true;
    const struct kind *parent = map_kind(loader->map, within);
    if (!parent || parent->type->parent)
        return conf_fail(conf_child(entry, "within"), error,
                         "'%s' must be a unit that stands earlier and is within no other", within);
    type->parent = parent->type;
    if (!type->count || type->count * type_slots(type->parent) > MAX_SLOTS)
        return conf_fail(entry, error, "units within others need a count, and at most %d in all",
                         MAX_SLOTS);
    return true;
}

static void *move_to_arena(struct arena *arena, void *array, size_t count, size_t size)
{
    void *moved = arena_new(arena, count, size);
    if (array)
        memcpy(moved, array, count * size);
    free(array);
    return moved;
}

/* Fills kind->points with the kind's own points and then the common points, keeping the points of
 * each group together. */
static void list_points(struct loader *loader, const struct unit_type *type, struct kind *kind)
{
    kind->points = arena_new(&loader->map->arena, type->point_count, sizeof(struct point *));
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < type->point_count; i++) {
            const struct point *point = &type->points[i];
            if ((point->kind && point->kind != kind) ||
                pass != (!point->kind && kind != type->kinds))
                continue;
            size_t at = kind->point_count;
            while (at > 0 && strcmp(kind->points[at - 1]->group, point->group) != 0)
                at--;
            at = at ? at : kind->point_count;
            memmove(&kind->points[at + 1], &kind->points[at],
                    (kind->point_count++ - at) * sizeof(struct point *));
            kind->points[at] = point;
        }
    }
}

static bool load_type(struct loader *loader, const struct conf *units, const struct conf *first)
{
    struct map *map = loader->map;
    struct unit_type *type = &map->types[map->type_count];
    type->index = map->type_count;
    type->kinds = arena_new(&map->arena, conf_length(units), sizeof *type->kinds);
    bool loaded = load_slots(loader, type, first) && load_kind(loader, type, first);
    CONF_EACH (entry, units) {
        if (loaded && shares_with(entry, first) && !is_left_out(loader, entry))
            loaded = conf_require(entry, "when", loader->error) && load_kind(loader, type, entry);
    }
    type->points =
        move_to_arena(&map->arena, type->points, type->point_count, sizeof *type->points);
    type->cells = move_to_arena(&map->arena, type->cells, type->cell_count, sizeof *type->cells);
    for (size_t k = 0; loaded && k < type->kind_count; k++)
        list_points(loader, type, &type->kinds[k]);
    map->type_count++;
    return loaded;
}

bool units_load(struct loader *loader)
{
    struct map *map = loader->map;
    const struct conf *units;
    if (!conf_require(loader->root, "units", loader->error) ||
        !conf_nested(loader->root, "units", CONF_GROUP, &units, loader->error))
        return false;
    if (conf_length(units) > 64)
        return conf_fail(units, loader->error, "a map can have at most 64 kinds of unit");
    map->types = arena_new(&map->arena, conf_length(units), sizeof *map->types);
    CONF_EACH (entry, units) {
        bool shares = conf_child(entry, "shares");
        if (!conf_check_keys(entry, shares ? kind_keys : type_keys, loader->error) ||
            (!shares && !is_left_out(loader, entry) && !load_type(loader, units, entry)))
            return false;
    }
    CONF_EACH (entry, units) {
        if (!is_left_out(loader, entry) && !map_kind(map, entry->name))
            return conf_fail(conf_child(entry, "shares"), loader->error,
                             "'shares' must name a unit that has slots of its own");
    }
    return map->type_count || conf_fail(units, loader->error, "the map has no units");
}
