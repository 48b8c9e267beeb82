#include "site/verdict.h"

#include "site/condition.h"
#include "site/missing.h"

/* A code that the map does not list could be an alarm. Zero does not count, because a point that
 * the unit does not use reads zero. */
static bool holds_unknown_code(const struct unit *unit, const struct point *point)
{
    const uint32_t *raw = &unit->cells[point->cell].raw;
    if (!*raw || point->cell_count != 1 || codec_is_number(point))
        return false;
    struct limits limits = codec_limits(point, AS_READ);
    struct value value = codec_decode(point, &limits, AS_READ, raw, unit->slot);
    return value.quality == QUALITY_INVALID && value.raw && !value.choice;
}

/* The quality of one alarm point: unread, unsupported, stale or good. */
static enum quality point_quality(const struct site *site, const struct device *device,
                                  const struct unit *unit, const struct point *point)
{
    const struct cell *cell = &unit->cells[point->cell];
    bool other_kind = unit->kind_known && point->kind && point->kind != unit->kind;
    if (cell_unsupported(cell) && (other_kind || !point->required))
        return QUALITY_UNSUPPORTED;
    if (cell->state != CELL_READ || !cell_has_value(cell->raw) || unit_lacks_bits(unit, point) ||
        (!other_kind && holds_unknown_code(unit, point)) ||
        (point->fitted &&
         unit_unchecked_value(site, device, unit, point).quality == QUALITY_UNREAD))
        return QUALITY_UNREAD;
    return unit_point_stale(site, device, unit, point) ? QUALITY_STALE : QUALITY_GOOD;
}

/* The worst quality among the unit's alarm points: unread, stale or good. */
static enum quality alarm_quality(const struct site *site, const struct device *device,
                                  const struct unit *unit)
{
    bool stale = false, has_faults = false, serves_faults = false;
    const struct unit_type *type = unit->type;
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (!alarm_applies_to_unit(unit, point))
            continue;
        enum quality quality = point_quality(site, device, unit, point);
        if (quality == QUALITY_UNREAD || unit->alarm_awaits_kind)
            return QUALITY_UNREAD;
        stale |= quality == QUALITY_STALE;
        has_faults |= point->severity == SEVERITY_FAULT;
        serves_faults |= point->severity == SEVERITY_FAULT && quality != QUALITY_UNSUPPORTED;
    }
    /* Even if each fault is optional, a unit that supports none of them cannot be called
     * healthy. */
    if (type->counted && has_faults && !serves_faults)
        return QUALITY_UNREAD;
    return stale ? QUALITY_STALE : QUALITY_GOOD;
}

bool unit_alarms_known(const struct site *site, const struct device *device,
                       const struct unit *unit)
{
    return alarm_quality(site, device, unit) == QUALITY_GOOD;
}

const char *unit_state_name(const struct site *site, const struct device *device,
                            const struct unit *unit)
{
    if (unit->severity)
        return severity_name(unit->severity);
    enum quality quality = alarm_quality(site, device, unit);
    if (quality == QUALITY_UNREAD)
        return "unknown";
    return quality == QUALITY_STALE || unit_unreachable(device, unit) ? "stale" : "ok";
}

bool device_units_known(const struct site *site, const struct device *device)
{
    const struct unit_type *irrelevant = NULL;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit->presence != TRUTH_UNKNOWN || unit->type == irrelevant)
            continue;
        if (unit->type->counted || type_has_alarms(unit->type) ||
            names_expect_type(site->names, unit->type))
            return false;
        irrelevant = unit->type;
    }
    return device->map != NULL;
}

bool device_overflows(const struct site *site, const struct device *device, struct error *why)
{
    struct condition_context context = {.site = site, .device = device, .unchecked = true};
    for (size_t t = 0; device->map && t < device->map->type_count; t++) {
        const struct unit_type *type = &device->map->types[t];
        const struct unit *unit = &device->units[device_unit_index(device, type, 0, 0)];
        enum truth truth =
            type->overflow ? condition_test(&context, unit, type->overflow) : TRUTH_NO;
        if (truth == TRUTH_YES || (truth == TRUTH_UNKNOWN && device_units_known(site, device))) {
            error_set(why, "device %d %s more than %d %s, and the rest cannot be read",
                      device->address, truth == TRUTH_YES ? "has" : "may have", type_slots(type),
                      type->kinds->nouns);
            return true;
        }
    }
    return false;
}

static void add_unsupported(struct verdict *verdict, const struct device *device,
                            const struct unit *unit)
{
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if (!point->severity || point->required || !cell_unsupported(&unit->cells[point->cell]) ||
            verdict->unsupported++)
            continue;
        verdict->first_unsupported.device = device;
        verdict->first_unsupported.unit = unit;
        verdict->first_unsupported.point = point;
    }
}

static void add_device(struct verdict *verdict, const struct site *site,
                       const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        /* A duplicate may have an alarm that the listed copy lacks, so it has to be read too. If
         * its device is lost, that is counted below. */
        if (unit_listed(unit) || (unit->present && !device_lost(device)))
            verdict->unread += !unit_alarms_known(site, device, unit);
        if (!unit_listed(unit))
            continue;
        verdict->units += unit->type->counted;
        add_unsupported(verdict, device, unit);
    }
    verdict->devices_unread += device->state != DEVICE_OK || !device_units_known(site, device) ||
                               device_overflows(site, device, &(struct error){""});

    for (size_t i = 0; i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        /* A silent device makes the health unknown. A device that has lost its units is a fault. */
        if (!alarm->active || !alarm_listed(alarm) ||
            (!alarm->point && device->state != DEVICE_NO_DATA))
            continue;
        verdict->faults += alarm->severity == SEVERITY_FAULT;
        verdict->notices += alarm->severity == SEVERITY_NOTICE;
    }
}

struct verdict site_verdict(const struct site *site)
{
    struct verdict verdict = {0};
    bool wrong_map = false; /* then a clear alarm bit proves nothing */
    for (size_t d = 0; d < site->device_count; d++) {
        add_device(&verdict, site, &site->devices[d]);
        wrong_map |= site->devices[d].contradicted;
    }
    for (size_t i = 0; i < site->missing_count; i++)
        verdict.faults += site->missing[i].alarm.active;
    if (verdict.faults)
        verdict.health = HEALTH_CRITICAL;
    else if (verdict.unread || verdict.devices_unread || !verdict.units || wrong_map)
        verdict.health = HEALTH_UNKNOWN;
    else
        verdict.health = verdict.notices ? HEALTH_WARNING : HEALTH_OK;
    return verdict;
}
