/* Puts raw readings into the cells of units, and notices settings that someone else has changed. */
#include "site/store/internal.h"

#include "site/reading.h"
#include "site/setting.h"

/* For this long after our command to all units, their changes are taken to be its effect. */
#define COMMAND_EFFECT_MS 60000

/* The writable point in this cell, if its reading shows what was set; otherwise NULL. */
static const struct point *setting_in(const struct unit *unit, size_t cell)
{
    for (size_t i = 0; unit->kind_known && i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if (setting_is_reported(point) && point->cell == cell)
            return point;
    }
    return NULL;
}

static bool has_presence_cell(const struct unit_type *type)
{
    for (size_t i = 0; i < type->cell_count; i++) {
        if (type->cells[i].presence)
            return true;
    }
    return false;
}

/* Stores a changed raw value, and adds an event if someone else has changed a setting. */
static void change_cell(struct site *site, const struct device *device, struct unit *unit,
                        size_t index, uint32_t raw)
{
    struct cell *cell = &writable_cells(unit)[index];
    bool ours =
        cell->written_by_us ||
        (device->command_to_all_ms && site->now_ms - device->command_to_all_ms < COMMAND_EFFECT_MS);
    const struct point *point = ours || !unit_listed(unit) ? NULL : setting_in(unit, index);
    struct value values[2] = {0};
    if (point)
        values[0] = unit_unchecked_value(site, device, unit, point);
    cell->raw = raw;
    cell->written_by_us = false;
    if (!point)
        return;
    values[1] = unit_unchecked_value(site, device, unit, point);
    char text[sizeof site->events->text];
    if (!setting_describe_change(point, &values[0], &values[1], text, sizeof text))
        return;
    if (has_presence_cell(unit->type))
        events_defer_change(unit, point, text);
    else
        events_add(site, (struct event_subject){device, unit->id, point->key}, EVENT_CHANGED,
                   SEVERITY_NONE, text);
}

/* An unread cell counts its failures, up to CELL_MAX_FAILURES. A cell with a value only records
 * that there was one, which makes the value stale. */
static void note_failure(struct cell *cell)
{
    if (cell->state == CELL_READ)
        cell->failures = 1;
    else if (cell->state == CELL_UNREAD && cell->failures < CELL_MAX_FAILURES)
        cell->failures++;
}

static void store_cell(struct site *site, const struct device *device, struct unit *unit,
                       size_t index, const struct cell_run *run, size_t offset)
{
    struct cell *cell = &writable_cells(unit)[index];
    bool presence = unit->type->cells[index].presence, read = run->state == CELL_READ;
    if (run->state == CELL_UNREAD) {
        note_failure(cell);
        return;
    }
    if (cell->state == CELL_READ && read && cell->raw != run->raw[offset])
        change_cell(site, device, unit, index, run->raw[offset]);
    unit->presence_reread |= presence;
    unit->read_twice |= unit->present && cell->state == CELL_READ;
    /* A device may refuse the presence cell of a unit that has left, and that must mean
     * "absent". */
    cell->was_served = !read && cell_was_served(cell) && !presence;
    cell->raw = read ? run->raw[offset] : 0;
    cell->state = run->state & 3u;
    cell->tick = CELL_TICK_OF(run->asked_ms);
    cell->failures = 0;
}

/* `units` are the consecutive slots of one type and parent. Stores cell `index` in each of them
 * whose address for that cell lies in the run. */
static void store_in_slots(struct site *site, const struct device *device, struct unit *units,
                           size_t index, const struct cell_run *run)
{
    const struct cell_place *place = &units->type->cells[index];
    uint32_t first = run->first.index, stride = place->place.stride;
    uint32_t base = place_address(place->place, 0, units->parent_slot).index;
    uint32_t slot = base < first && stride ? (first - base + stride - 1) / stride : 0;
    for (; slot < (uint32_t)type_slots(units->type); slot++) {
        uint32_t address = base + slot * stride;
        if (address < first || address - first >= run->count)
            break;
        if (units[slot].present || place->presence)
            store_cell(site, device, &units[slot], index, run, address - first);
    }
}

void cells_put(struct site *site, struct device *device, const struct cell_run *run)
{
    const struct map *map = device->map;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        struct unit *units = &writable_units(device)[device_unit_index(device, type, 0, 0)];
        for (size_t index = 0; index < type->cell_count; index++) {
            if (type->cells[index].place.base.space != run->first.space)
                continue;
            for (int parent_slot = 0; parent_slot < type_parent_slots(type); parent_slot++)
                store_in_slots(site, device, units + (size_t)parent_slot * (size_t)type_slots(type),
                               index, run);
        }
    }
}

void store_put_unit_cell(struct store *store, const struct device *device, const struct unit *unit,
                         size_t cell, uint32_t raw)
{
    struct site *site = &store->site;
    struct cell_run run = {.count = 1, .state = CELL_READ, .raw = &raw, .asked_ms = site->now_ms};
    if (unit->present || unit->type->cells[cell].presence)
        store_cell(site, device, writable_unit(site, unit), cell, &run, 0);
}

void cells_mark_stale(struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        struct unit *unit = &writable_units(device)[u];
        for (size_t i = 0; i < unit->cell_count; i++) {
            if (unit->cells[i].state == CELL_READ)
                note_failure(&writable_cells(unit)[i]);
        }
    }
}
