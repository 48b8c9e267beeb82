/* Keeps a device's units up to date with what discovery decides, and logs their coming and
 * going. */
#include "site/store/internal.h"

#include "base/text.h"
#include "site/discovery.h"

#include <stdlib.h>

void units_create_slots(struct device *device, const struct map *map)
{
    device_clear(device);
    device->map = map;
    device->unit_count = device_unit_index(device, &map->types[map->type_count - 1], 0,
                                           type_parent_slots(&map->types[map->type_count - 1]));
    struct unit *unit = memory_new(device->unit_count, sizeof *unit);
    device->units = unit;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        for (int n = 0; n < type_parent_slots(type) * type_slots(type); n++, unit++) {
            unit->type = type;
            unit->kind = type->kinds;
            unit->slot = n % type_slots(type);
            unit->parent_slot = n / type_slots(type);
            unit->parent = type->parent
                               ? device_unit_index(device, type->parent, unit->parent_slot, 0)
                               : SITE_NO_UNIT;
            unit->cell_count = type->cell_count;
            unit->cells = memory_new(type->cell_count, sizeof *unit->cells);
        }
    }
}

void units_set_kind(const struct device *device, struct unit *unit, const struct kind *kind)
{
    unit->kind = kind;
    kind_unit_id(kind, unit->number, unit->type->parent ? device->units[unit->parent].number : 0,
                 unit->id, sizeof unit->id);
}

void units_add(const struct site *site, const struct device *device, struct unit *unit, int number)
{
    unit->present = true;
    unit->presence = TRUTH_YES;
    unit->number = number;
    struct unit_statement stated = names_look_up(site->names, device, unit);
    text_copy(unit->name, sizeof unit->name, stated.name);
    unit->heat_recovery = stated.heat_recovery;
    unit->kind_known = unit->kind_stated = stated.kind || unit->type->kind_count == 1;
    units_set_kind(device, unit, stated.kind ? stated.kind : unit->type->kinds);
}

static void drop_trend(struct unit *unit)
{
    free(writable_trend(unit));
    unit->trend = NULL;
}

static void remove_unit(struct site *site, const struct device *device, struct unit *unit)
{
    unit->present = unit->alarm_awaits_kind = unit->read_twice = false;
    events_flush_deferred(site, device, unit);
    unit->severity = SEVERITY_NONE;
    drop_trend(unit);
    for (size_t i = 0; i < unit->type->cell_count; i++) {
        if (!unit->type->cells[i].presence)
            writable_cells(unit)[i] = (struct cell){0};
    }
}

/* A unit is not reported if its parent has left too, or if it is a duplicate. */
static void report_leaving(struct site *site, const struct device *device, struct unit *unit,
                           enum truth presence)
{
    bool reported =
        !unit->duplicate && (unit->parent == SITE_NO_UNIT || device->units[unit->parent].present);
    bool fault = type_affects_health(unit->type);
    if (unit->present && reported)
        events_add(site, (struct event_subject){device, unit->id, NULL}, EVENT_LOST,
                   fault ? SEVERITY_FAULT : SEVERITY_NOTICE, MISSING_EVENT);
    unit->presence_lost = reported && presence == TRUTH_UNKNOWN;
    if (reported && fault && presence == TRUTH_NO)
        missing_add_unit(site, device, unit);
}

/* Returns whether the unit came or went. */
static bool update_presence(struct site *site, struct device *device, struct unit *unit)
{
    int number = unit->number;
    enum truth before = unit->presence;
    enum truth presence = discovery_presence(site, device, unit, &number);
    if (presence == before && (!unit->present || number == unit->number))
        return false;

    bool replaced = presence == TRUTH_YES && number != unit->number;
    if (unit->present || unit->presence_lost)
        report_leaving(site, device, unit, replaced ? TRUTH_NO : presence);
    if (unit->present)
        remove_unit(site, device, unit);
    if (replaced)
        alarms_drop_unit(device, unit);
    unit->presence = presence;
    if (presence == TRUTH_YES) {
        units_add(site, device, unit, number);
        unit->arrival_pending = before != TRUTH_UNKNOWN;
        struct error error;
        if (!names_check_kind(site->names, device, unit, &error))
            events_add(site, (struct event_subject){device, unit->id, NULL}, EVENT_RAISED,
                       SEVERITY_NOTICE, error.text);
    }
    return true;
}

static bool update_kind(struct site *site, const struct device *device, struct unit *unit)
{
    const struct kind *kind = unit->kind_stated ? unit->kind : discovery_kind(site, device, unit);
    bool changed = kind && (!unit->kind_known || kind != unit->kind);
    if (changed) {
        unit->kind_known = true;
        units_set_kind(device, unit, kind);
        drop_trend(unit);
    }
    if (unit->arrival_pending && unit->kind_known) {
        unit->arrival_pending = false;
        if (unit_listed(unit))
            events_add(site, (struct event_subject){device, unit->id, NULL}, EVENT_BACK,
                       SEVERITY_NONE, EVENT_LISTED_TEXT);
    }
    return changed;
}

bool units_update(struct site *site, struct device *device)
{
    bool changed = false;
    for (size_t u = 0; u < device->unit_count; u++) {
        struct unit *unit = &writable_units(device)[u];
        changed |= update_presence(site, device, unit);
        if (unit->present)
            changed |= update_kind(site, device, unit);
        if (unit->deferred && unit->presence_reread)
            events_flush_deferred(site, device, unit);
    }
    if (changed)
        missing_update(site);
    return changed;
}
