#include "history/import/roster.h"

#include "base/hash.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

void roster_free(struct roster *roster)
{
    arena_free(&roster->arena);
    free(roster->units);
    free(roster->series);
}

static struct store *new_store(const struct names *names, const char *target)
{
    struct store *store = store_new("", &(struct site_features){.imported = true}, names);
    store_set_clock(store, CELL_TICK_MS, 0);
    store_add_line(store, target, 0);
    return store;
}

/* A prefix such as "2/" or "1.2/" gives the address. Any other device gets the default, 1. */
static const struct device *add_device(struct store *store, const struct map *map,
                                       const char *prefix)
{
    const char *dot = strchr(prefix, '.');
    char *end;
    long address = strtol(dot ? dot + 1 : prefix, &end, 10);
    if (*end != '/' || address < 1 || address > UINT8_MAX)
        address = 1;
    size_t index = store_add_device(store, 0, (int)address, prefix);
    const struct device *device = &store_site(store)->devices[index];
    store_set_map(store, device, (struct map_choice){.map = map});
    restore_all_units_listed(store, device, false);
    return device;
}

/* Gives a unit its slot, its kind and its usual id, by placing it on an empty device. */
static bool place_unit(const struct map *map, struct log_unit *unit)
{
    struct store *store = new_store(NULL, "");
    const struct device *device = add_device(store, map, unit->id.device);
    const struct unit *placed = restore_unit(store, device, &unit->id, unit->id.kind, "");
    if (placed) {
        unit->kind = placed->kind;
        unit->slot = (size_t)(placed - device->units);
        unit_full_id(device, placed, unit->full_id, sizeof unit->full_id);
    }
    store_free(store);
    return placed != NULL;
}

static bool same_id(const struct unit_id *a, const struct unit_id *b)
{
    return a->number == b->number && a->inner == b->inner && strcmp(a->kind, b->kind) == 0 &&
           strcmp(a->device, b->device) == 0;
}

static struct log_unit **cache_entry(struct roster *roster, const struct unit_id *id)
{
    uint32_t hash = hash_add(hash_add(HASH_START, (size_t)id->number), (size_t)id->inner);
    for (const char *at = id->device; *at; at++)
        hash = hash_add(hash, (unsigned char)*at);
    return &roster->cache[hash_add(hash, (unsigned char)id->kind[0]) % ROSTER_CACHE_SIZE];
}

/* Whether the id names the unit. A number alone means the first kind of a counted type. */
static bool names_unit(const struct unit_id *id, const struct log_unit *unit)
{
    struct unit_id full = *id;
    if (!id->kind[0] && unit->kind->type->counted)
        text_copy(full.kind, sizeof full.kind, unit->kind->type->kinds[0].id);
    return same_id(&full, &unit->id);
}

/* Returns the roster's unit. If the unit is new, fills `fresh` and returns that. */
static struct log_unit *find_unit(struct roster *roster, const char *text, struct log_unit *fresh,
                                  struct error *reason)
{
    struct unit_id id;
    if (unit_id_parse(text, &id)) {
        struct log_unit **cached = cache_entry(roster, &id);
        if (*cached && names_unit(&id, *cached))
            return *cached;
        for (size_t i = 0; i < roster->unit_count; i++) {
            if (names_unit(&id, roster->units[i]))
                return *cached = roster->units[i];
        }
        *fresh = (struct log_unit){.id = id};
        if (place_unit(roster->map, fresh) && unit_id_parse(fresh->full_id, &fresh->id))
            return fresh;
    }
    char clean[SITE_ID_SIZE];
    text_clean(clean, sizeof clean, text);
    error_set(reason, "the map %s has no unit '%s'", roster->map->name, clean);
    return NULL;
}

static struct log_unit *add_unit(struct roster *roster, const struct log_unit *fresh,
                                 struct error *reason)
{
    size_t device = 0;
    while (device < roster->device_count && strcmp(roster->prefixes[device], fresh->id.device) != 0)
        device++;
    if (device == ROSTER_MAX_DEVICES) {
        error_set(reason, "there are more than %d devices", ROSTER_MAX_DEVICES);
        return NULL;
    }
    struct log_unit *unit = arena_new(&roster->arena, 1, sizeof *unit);
    *unit = *fresh;
    unit->device = device;
    if (device == roster->device_count)
        roster->prefixes[roster->device_count++] = unit->id.device;
    unit->series =
        arena_new(&roster->arena, unit->kind->type->point_count, sizeof(struct log_series *));
    unit->present = true;
    for (size_t i = 0; i < roster->unit_count; i++) {
        if (roster->units[i]->device == device && roster->units[i]->slot == unit->slot)
            roster->units[i]->present = unit->present = false;
    }
    roster->units = memory_extend(roster->units, roster->unit_count, sizeof(struct log_unit *));
    return roster->units[roster->unit_count++] = unit;
}

static const struct point *find_point(const struct log_unit *unit, const char *text,
                                      struct error *reason)
{
    char key[SITE_KEY_SIZE];
    text_clean(key, sizeof key, text);
    const struct point *point = kind_point(unit->kind, key);
    if (!point)
        error_set(reason, "%s has no point '%s'; did you mean %s?", unit->full_id, key,
                  kind_nearest_key(unit->kind, key));
    else if (!point->readable)
        error_set(reason, "%s can only be written, so it has no values", point->key);
    return point && point->readable ? point : NULL;
}

struct log_series *roster_take_row(struct roster *roster, const struct trend_row *row,
                                   struct raw_value *value, struct error *reason)
{
    struct log_unit fresh, *unit = find_unit(roster, row->unit, &fresh, reason);
    const struct point *point = unit ? find_point(unit, row->point, reason) : NULL;
    if (!point || !encode_row(point, row, value, reason) ||
        (unit == &fresh && !(unit = add_unit(roster, &fresh, reason))))
        return NULL;

    struct log_series **series = &unit->series[point - unit->kind->type->points];
    if (!*series) {
        *series = arena_new(&roster->arena, 1, sizeof **series);
        **series = (struct log_series){.index = roster->series_count, .unit = unit, .point = point};
        roster->series =
            memory_extend(roster->series, roster->series_count, sizeof(struct log_series *));
        roster->series[roster->series_count++] = *series;
    }
    return *series;
}

struct log_unit *roster_slot_holder(const struct roster *roster, size_t device, size_t slot)
{
    for (size_t i = 0; i < roster->unit_count; i++) {
        struct log_unit *other = roster->units[i];
        if (other->present && other->device == device && other->slot == slot)
            return other;
    }
    return NULL;
}

struct store *roster_build_store(const struct roster *roster, const char *target)
{
    struct store *store = new_store(roster->names, target);
    const struct site *site = store_site(store);
    for (size_t d = 0; d < roster->device_count; d++)
        add_device(store, roster->map, roster->prefixes[d]);
    for (size_t i = 0; i < roster->unit_count; i++) {
        const struct log_unit *unit = roster->units[i];
        if (unit->present)
            restore_unit(store, &site->devices[unit->device], &unit->id, unit->kind->id, "");
    }
    for (size_t d = 0; d < roster->device_count; d++)
        restore_device_state(store, &site->devices[d], DEVICE_OK, "");
    return store;
}

const struct unit *roster_site_unit(const struct site *site, const struct log_unit *unit)
{
    return &site->devices[unit->device].units[unit->slot];
}
