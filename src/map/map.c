#include "map/map.h"

#include "base/text.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <strings.h>

void map_free(struct map *map)
{
    if (map)
        arena_free(&map->arena);
    free(map);
}

const struct kind *map_kind(const struct map *map, const char *id)
{
    for (size_t t = 0; t < map->type_count; t++) {
        for (size_t k = 0; k < map->types[t].kind_count; k++) {
            if (strcasecmp(map->types[t].kinds[k].id, id) == 0)
                return &map->types[t].kinds[k];
        }
    }
    return NULL;
}

const struct point *kind_point(const struct kind *kind, const char *key)
{
    for (size_t i = 0; i < kind->point_count; i++) {
        if (strcasecmp(kind->points[i]->key, key) == 0)
            return kind->points[i];
    }
    return NULL;
}

const struct choice *point_choice(const struct point *point, const char *key)
{
    for (size_t i = 0; key[0] && i < point->choice_count; i++) {
        if (strcasecmp(point->choices[i].key, key) == 0)
            return &point->choices[i];
    }
    return NULL;
}

struct address place_address(struct place place, int slot, int parent_slot)
{
    place.base.index += place.stride * (uint32_t)slot + place.parent_stride * (uint32_t)parent_slot;
    return place.base;
}

int type_slots(const struct unit_type *type)
{
    return type->count ? type->count : 1;
}

int type_parent_slots(const struct unit_type *type)
{
    return type->parent ? type_slots(type->parent) : 1;
}

const struct relation *type_owner_relation(const struct unit_type *type)
{
    for (size_t i = 0; !type->parent && i < type->relation_count; i++) {
        if (type->relations[i].number)
            return &type->relations[i];
    }
    return NULL;
}

const struct unit_type *type_owner(const struct unit_type *type)
{
    const struct relation *relation = type_owner_relation(type);
    return relation ? relation->target->type : type->parent;
}

bool type_has_alarms(const struct unit_type *type)
{
    for (size_t i = 0; i < type->point_count; i++) {
        if (type->points[i].severity)
            return true;
    }
    return false;
}

bool type_affects_health(const struct unit_type *type)
{
    return !type->parent || type->counted || type_has_alarms(type);
}

bool point_folds_into(const struct point *point, const struct point *other, bool otherwise)
{
    bool matches = otherwise;
    for (const char **pattern = point->folds_into; pattern && *pattern; pattern++) {
        bool exclude = **pattern == '!';
        if (fnmatch(*pattern + exclude, other->key, 0) == 0)
            matches = !exclude;
    }
    return matches;
}

struct place point_place(const struct unit_type *type, const struct point *point)
{
    return point->readable ? type->cells[point->cell].place : point->write_place;
}

int point_bit(const struct point *point, int slot)
{
    return point->bit + point->bit_stride * slot;
}

void point_format_address(const struct unit_type *type, const struct point *point, int slot,
                          int parent_slot, char *out, size_t size)
{
    address_format(place_address(point_place(type, point), slot, parent_slot), out, size);
    if (point->bit >= 0)
        text_append(out, size, ".%d", point_bit(point, slot));
}

void kind_unit_id(const struct kind *kind, int number, int parent_number, char *out, size_t size)
{
    const struct unit_type *parent = kind->type->parent;
    if (!kind->type->count)
        text_copy(out, size, kind->id);
    else if (parent && parent->count)
        text_format(out, size, "%s%d.%d", parent->kinds[0].id, parent_number, number);
    else
        text_format(out, size, "%s%d", kind->id, number);
}

const char *severity_name(enum severity severity)
{
    return severity == SEVERITY_FAULT ? "fault" : severity == SEVERITY_NOTICE ? "notice" : "ok";
}

const char *encoding_name(enum encoding encoding)
{
    static const char *const names[] = {
        [ENCODING_FLAG] = "flag", [ENCODING_ENUM] = "enum",   [ENCODING_U16] = "u16",
        [ENCODING_S16] = "s16",   [ENCODING_FIXED] = "fixed", [ENCODING_FLOAT] = "float",
        [ENCODING_TIME] = "time", [ENCODING_MASK] = "mask",   [ENCODING_TEXT] = "text",
    };
    return names[encoding];
}

const char *kind_nearest_key(const struct kind *kind, const char *key)
{
    const char *best = "";
    for (size_t i = 0; i < kind->point_count; i++)
        best = text_closer_match(key, i ? best : NULL, kind->points[i]->key);
    return best;
}
