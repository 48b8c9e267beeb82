/* Files raw readings in the cells of units. */
#include "site/update.h"

#include "base/text.h"
#include "site/missing.h"
#include "site/pair.h"

/* After a command to all units, their changes are ours for this long. */
#define COMMAND_ECHO_MS 60000

void device_set_map(struct device *device, const struct map *map)
{
    device_clear(device);
    device->map = map;
    device->unit_count = device_unit_index(device, &map->types[map->type_count - 1], 0,
                                           type_parent_slots(&map->types[map->type_count - 1]));
    struct unit *unit = device->units = memory_new(device->unit_count, sizeof *unit);
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        for (int n = 0; n < type_parent_slots(type) * type_slots(type); n++, unit++) {
            unit->type = type;
            unit->kind = type->kinds;
            unit->slot = n % type_slots(type);
            unit->outer = n / type_slots(type);
            unit->parent = type->parent ? device_unit_index(device, type->parent, unit->outer, 0)
                                        : SITE_NO_UNIT;
            unit->cell_count = type->cell_count;
            unit->cells = memory_new(type->cell_count, sizeof *unit->cells);
        }
    }
}

/* The setting that a cell holds, if its reading tells what was set. */
static const struct point *setting_in(const struct unit *unit, size_t cell)
{
    for (size_t i = 0; unit->kind_known && i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if (point->writable && point->readback && !point->ambiguous && point->cell == cell &&
            point->cell_count == 1)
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

/* Stores a new raw value, and notes it if someone else has changed a setting. */
static void change_cell(struct site *site, const struct device *device, struct unit *unit,
                        size_t index, uint32_t raw)
{
    struct cell *cell = &unit->cells[index];
    bool ours = cell->ours ||
                (device->commanded_ms && site->now_ms - device->commanded_ms < COMMAND_ECHO_MS);
    const struct point *point = ours || !unit_listed(unit) ? NULL : setting_in(unit, index);
    struct value values[2] = {0}, settings[2];
    if (point)
        values[0] = unit_unchecked_value(site, device, unit, point);
    cell->raw = raw;
    cell->ours = false;
    if (!point)
        return;
    values[1] = unit_unchecked_value(site, device, unit, point);

    /* From auto-cool to auto-heat nobody has touched anything. */
    if (!value_known(&values[0]) || !value_known(&values[1]) ||
        (codec_setting_for(point, &values[0], &settings[0]) &&
         codec_setting_for(point, &values[1], &settings[1]) &&
         codec_same(&settings[0], &settings[1])))
        return;
    char words[2][VALUE_TEXT_SIZE], text[sizeof site->events->text];
    for (size_t i = 0; i < 2; i++)
        codec_format(point, &values[i], FORMAT_UNIT | FORMAT_LABEL, words[i], sizeof words[i]);
    text_format(text, sizeof text, "%s: from %s to %s", point->label, words[0], words[1]);
    if (has_presence_cell(unit->type))
        unit_hold_change(unit, text);
    else
        site_add_event(site, device, unit, EVENT_CHANGED, SEVERITY_NONE, text);
}

static void store_cell(struct site *site, const struct device *device, struct unit *unit,
                       size_t index, const struct delivery *delivery, size_t offset)
{
    struct cell *cell = &unit->cells[index];
    if (delivery->state == CELL_UNREAD) {
        cell->raw += cell->state == CELL_UNREAD;
        cell->missed = cell->state == CELL_READ;
        return;
    }
    /* A unit that leaves may take the cell of its presence with it. */
    bool was_served = cell_was_served(cell) && !unit->type->cells[index].presence;
    uint32_t raw = delivery->state == CELL_READ ? delivery->raw[offset] : was_served;
    if (cell->state == CELL_READ && delivery->state == CELL_READ && cell->raw != raw)
        change_cell(site, device, unit, index, raw);
    unit->seen_since |= unit->type->cells[index].presence;
    unit->read_twice |= unit->present && cell->state == CELL_READ;
    cell->raw = raw;
    cell->state = delivery->state & 3u;
    cell->tick = (uint32_t)(delivery->asked_ms / CELL_TICK_MS) & ((1u << CELL_TICK_BITS) - 1);
    cell->missed = false;
}

/* Stores one of a type's cells in those of a run of units whose address for it was delivered. */
static void store_column(struct site *site, const struct device *device, struct unit *units,
                         size_t index, const struct delivery *delivery)
{
    const struct cell_place *place = &units->type->cells[index];
    uint32_t first = delivery->first.index, stride = place->place.stride;
    uint32_t base = place_address(place->place, 0, units->outer).index;
    uint32_t slot = base < first && stride ? (first - base + stride - 1) / stride : 0;
    for (; slot < (uint32_t)type_slots(units->type); slot++) {
        uint32_t address = base + slot * stride;
        if (address < first || address - first >= delivery->count)
            break;
        if (units[slot].present || place->presence)
            store_cell(site, device, &units[slot], index, delivery, address - first);
    }
}

void device_store(struct site *site, struct device *device, const struct delivery *delivery)
{
    const struct map *map = device->map;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        struct unit *units = &device->units[device_unit_index(device, type, 0, 0)];
        for (size_t index = 0; index < type->cell_count; index++) {
            if (type->cells[index].place.base.space != delivery->first.space)
                continue;
            for (int outer = 0; outer < type_parent_slots(type); outer++)
                store_column(site, device, units + (size_t)outer * (size_t)type_slots(type), index,
                             delivery);
        }
    }
}

void device_set_state(struct site *site, struct device *device, enum device_state state,
                      const char *problem)
{
    text_copy(device->problem.text, sizeof device->problem.text, problem);
    if (device->state == state)
        return;
    device->state = state;
    for (size_t u = 0; device_lost(device) && u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        for (size_t i = 0; i < unit->type->cell_count; i++)
            unit->cells[i].missed = unit->cells[i].state == CELL_READ;
    }
    device_refresh(site, device);
}

void device_withdraw(struct site *site, struct device *device)
{
    if (device->answered_ms)
        site_add_event(
            site, device, NULL, EVENT_CHANGED, SEVERITY_NOTICE,
            "All values and alarms withdrawn: they may have been another master's replies");
    missing_remember_units(site, device);
    if (device->map)
        device_set_map(device, device->map);
    if (!device_lost(device))
        device->state = DEVICE_CONNECTING;
    device->answered_ms = 0;
    device->first_read_done = false;
    device->progress = 0;
    device_refresh(site, device);
}

bool device_refresh(struct site *site, struct device *device)
{
    bool changed = device_discover(site, device);
    changed |= device_find_alarms(site, device);
    site_mark_twins(site);
    site_grade_units(site);
    return changed;
}
