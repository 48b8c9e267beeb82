#include "site/store/restore.h"

#include "base/text.h"
#include "site/discovery.h"
#include "site/store/internal.h"

#include <string.h>

size_t restore_line(struct store *store, const char *target)
{
    const struct site *site = store_site(store);
    char clean[sizeof site->lines->target];
    text_clean(clean, sizeof clean, target);
    for (size_t i = 0; i < site->line_count; i++) {
        if (strcmp(site->lines[i].target, clean) == 0)
            return i;
    }
    return store_add_line(store, clean, 0);
}

void restore_all_units_listed(struct store *store, const struct device *device, bool all)
{
    struct unit *units = writable_units(writable_device(&store->site, device));
    for (size_t u = 0; u < device->unit_count; u++) {
        if (!units[u].present)
            units[u].presence = all ? TRUTH_NO : TRUTH_UNKNOWN;
    }
}

/* The number that the slot has if the id belongs to its type. A record of a few units lacks the
 * gateway, which reports where the numbers start. A gateway holds either the first or the second
 * half of a site's numbers, so then the id itself decides. */
static int slot_number(const struct site *site, const struct device *device,
                       const struct unit *unit, const struct unit_id *id)
{
    const struct unit_type *type = unit->type;
    int second_half = type->first + type_slots(type);
    int fallback = id->number >= second_half ? second_half : type->first;
    return discovery_first_number(site, device, type, fallback) + unit->slot;
}

static struct unit *add_in_slot(const struct site *site, struct device *device,
                                const struct unit_id *id)
{
    struct unit *units = writable_units(device);
    for (struct unit *unit = units; unit < units + device->unit_count; unit++) {
        struct unit trial = *unit;
        trial.number = slot_number(site, device, unit, id);
        /* The id of a nested unit includes its parent's number, even if the record lacks the
         * parent. */
        if (unit->type->parent && !units[unit->parent].present)
            units[unit->parent].number = unit->type->parent->first + unit->parent_slot;
        if (!unit->present && unit_id_matches(id, device, &trial)) {
            units_add(site, device, unit, trial.number);
            return unit;
        }
    }
    return NULL;
}

const struct unit *restore_unit(struct store *store, const struct device *device,
                                const struct unit_id *id, const char *kind, const char *name)
{
    struct unit *unit = add_in_slot(&store->site, writable_device(&store->site, device), id);
    if (!unit)
        return NULL;
    const struct kind *found = map_kind(device->map, kind);
    unit->kind_known = found && found->type == unit->type;
    units_set_kind(device, unit, unit->kind_known ? found : unit->type->kinds);
    if (!unit->name[0])
        text_clean(unit->name, sizeof unit->name, name);
    unit->unknown_bits = memory_new(unit->cell_count, sizeof *unit->unknown_bits);
    return unit;
}

/* Points that share a word are restored one by one. The bits that none of them has given are zero,
 * and are marked as unknown so that they cannot pass for cleared alarms. */
void restore_point(struct store *store, const struct unit *unit, const struct point *point,
                   const struct point_record *record)
{
    struct unit *writable = writable_unit(&store->site, unit);
    for (size_t i = 0; i < point->cell_count; i++) {
        struct cell *cell = &writable_cells(writable)[point->cell + i];
        uint16_t *unknown = &writable_unknown_bits(writable)[point->cell + i];
        if (record->type == RECORD_UNSUPPORTED) {
            if (cell->state != CELL_READ || *unknown == UINT16_MAX) {
                *cell = (struct cell){.state = CELL_MISSING};
                *unknown = 0;
            }
            continue;
        }
        if (cell->state != CELL_READ) {
            *cell = (struct cell){.state = CELL_READ, .tick = CELL_TICK_OF(store->site.now_ms)};
            *unknown = UINT16_MAX;
        }
        cell->failures = cell->failures || record->stale;
        if (record->type == RECORD_UNKNOWN_BITS)
            continue;
        cell->raw = point->bit < 0 ? record->raw[i]
                                   : cell->raw | record->raw[i] << point_bit(point, unit->slot);
        *unknown &= (uint16_t)~unit_point_bits(unit, point);
    }
}

void restore_replace_point(struct store *store, const struct unit *unit, const struct point *point,
                           const struct point_record *record)
{
    struct unit *writable = writable_unit(&store->site, unit);
    /* Nearly every sample of a history is a value that fills its cell, so nothing old remains. */
    if (record && record->type == RECORD_VALUE && point->bit < 0 && point->cell_count == 1) {
        writable_cells(writable)[point->cell] =
            (struct cell){.raw = record->raw[0],
                          .tick = CELL_TICK_OF(store->site.now_ms),
                          .state = CELL_READ,
                          .failures = record->stale};
        writable_unknown_bits(writable)[point->cell] = 0;
        return;
    }
    uint16_t bits = unit_point_bits(unit, point);
    for (size_t i = point->cell; i < point->cell + point->cell_count; i++) {
        struct cell *cell = &writable_cells(writable)[i];
        uint16_t *unknown = &writable_unknown_bits(writable)[i];
        *unknown |= bits;
        cell->raw &= ~(uint32_t)bits;
        if (*unknown == UINT16_MAX || cell->state != CELL_READ)
            *cell = (struct cell){0};
        if (record)
            cell->failures = 0;
    }
    if (record)
        restore_point(store, unit, point, record);
}

void restore_text_cells(const struct unit *unit, const struct point *point, const char *text,
                        uint32_t *raw)
{
    struct limits limits = codec_limits(point, AS_READ);
    struct value value = {.quality = QUALITY_GOOD};
    text_clean(value.text, sizeof value.text, text);
    codec_encode(point, &limits, AS_READ, &value, raw, unit->slot);
}

enum device_state restore_state_named(const char *name)
{
    enum device_state state = DEVICE_CONNECTING;
    while (state < DEVICE_UNKNOWN && strcmp(name, device_state_name(state)) != 0)
        state++;
    return state;
}

void restore_missing_unit(struct store *store, const struct device *device, const char *id,
                          const char *name, const char *hint)
{
    missing_add(&store->site, device, id, name, hint);
}

void restore_device_state(struct store *store, const struct device *device, enum device_state state,
                          const char *problem)
{
    struct device *writable = writable_device(&store->site, device);
    writable->state = state;
    writable->answered_ms = store->site.now_ms;
    text_clean(writable->problem.text, sizeof writable->problem.text, problem);
    store_set_progress(store, device, 1, true);
}

void restore_device_done(struct store *store, const struct device *device, enum device_state state,
                         const char *problem)
{
    restore_device_state(store, device, state, problem);
    alarms_update(&store->site, writable_device(&store->site, device));
}

void restore_site_done(struct store *store)
{
    pairing_update(&store->site);
    alarms_update_severities(&store->site);
    store->site.event_count = 0; /* the alarms were not raised at this moment */
}
