#include "site/verdict.h"

#include "base/text.h"
#include "site/missing.h"
#include "site/reading.h"

#include <stdlib.h>

bool alarm_applies_to_unit(const struct unit *unit, const struct point *point)
{
    return point->severity && (!point->kind || point->kind == unit->kind || !unit->kind_known ||
                               unit->type->any_kind_alarms);
}

/* A code that the map does not list may be an alarm. Zero is a point that the unit does not use. */
static bool holds_unknown_code(const struct unit *unit, const struct point *point)
{
    const uint32_t *raw = &unit->cells[point->cell].raw;
    if (!*raw || point->cell_count != 1 || codec_is_number(point))
        return false;
    struct limits limits = codec_limits(point, AS_READ);
    struct value value = codec_decode(point, &limits, AS_READ, raw, unit->slot);
    return value.quality == QUALITY_INVALID && value.raw && !value.choice;
}

/* What can be said of one alarm point: unread, unsupported, stale or good. */
static enum quality point_quality(const struct site *site, const struct device *device,
                                  const struct unit *unit, const struct point *point)
{
    const struct cell *cell = &unit->cells[point->cell];
    bool foreign = unit->kind_known && point->kind && point->kind != unit->kind;
    if (cell_unsupported(cell) && (foreign || !point->required))
        return QUALITY_UNSUPPORTED;
    if (cell->state != CELL_READ || !cell_has_value(cell->raw) || unit_lacks_bits(unit, point) ||
        (!foreign && holds_unknown_code(unit, point)) ||
        (point->fitted &&
         unit_unchecked_value(site, device, unit, point).quality == QUALITY_UNREAD))
        return QUALITY_UNREAD;
    return unit_point_stale(site, device, unit, point) ? QUALITY_STALE : QUALITY_GOOD;
}

/* The worst that can be said of the unit's alarm points: unread, stale or good. */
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
        if (quality == QUALITY_UNREAD || unit->suspect)
            return QUALITY_UNREAD;
        stale |= quality == QUALITY_STALE;
        has_faults |= point->severity == SEVERITY_FAULT;
        serves_faults |= point->severity == SEVERITY_FAULT && quality != QUALITY_UNSUPPORTED;
    }
    /* Each of its faults may be optional, but not all of them together. */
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
    const struct unit_type *passed = NULL;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit->presence != TRUTH_UNKNOWN || unit->type == passed)
            continue;
        if (unit->type->counted || type_has_alarms(unit->type) ||
            names_expect_type(site->names, unit->type))
            return false;
        passed = unit->type;
    }
    return device->map != NULL;
}

bool device_overflows(const struct site *site, const struct device *device, struct error *why)
{
    struct condition_context inquiry = {.site = site, .device = device, .unchecked = true};
    for (size_t t = 0; device->map && t < device->map->type_count; t++) {
        const struct unit_type *type = &device->map->types[t];
        const struct unit *unit = &device->units[device_unit_index(device, type, 0, 0)];
        enum truth truth =
            type->overflow ? condition_test(&inquiry, unit, type->overflow) : TRUTH_NO;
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
        /* A twin may have an alarm that its partner lacks, unless its whole device is unread. */
        if (unit->present && !(unit->twin && device_lost(device)))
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
        /* That a device is silent says nothing of its units; that it has lost them does. */
        if (!alarm->active || alarm->twin || (!alarm->point && device->state != DEVICE_NO_DATA))
            continue;
        verdict->faults += alarm->severity == SEVERITY_FAULT;
        verdict->notices += alarm->severity == SEVERITY_NOTICE;
    }
}

struct verdict site_verdict(const struct site *site)
{
    struct verdict verdict = {0};
    bool misread = false; /* by the wrong map, a clear bit says nothing */
    for (size_t d = 0; d < site->device_count; d++) {
        add_device(&verdict, site, &site->devices[d]);
        misread |= site->devices[d].contradicted;
    }
    for (size_t i = 0; i < site->missing_count; i++)
        verdict.faults += site->missing[i].alarm.active;
    if (verdict.faults)
        verdict.health = HEALTH_CRITICAL;
    else if (verdict.unread || verdict.devices_unread || !verdict.units || misread)
        verdict.health = HEALTH_UNKNOWN;
    else
        verdict.health = verdict.notices ? HEALTH_WARNING : HEALTH_OK;
    return verdict;
}

static int urgency(const struct alarm *alarm)
{
    if (!alarm->active)
        return 0;
    if (alarm_is_device_lost(alarm))
        return SEVERITY_FAULT + 1;
    return alarm->point && alarm->point->urgent ? SEVERITY_FAULT + 2 : (int)alarm->severity;
}

static int compare_alarms(const void *left, const void *right)
{
    const struct alarm *a = *(const struct alarm *const *)left,
                       *b = *(const struct alarm *const *)right;
    if (urgency(a) != urgency(b))
        return urgency(b) - urgency(a);
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    if (a->missing != b->missing)
        return a->missing - b->missing;
    return (a > b) - (a < b);
}

static void list_alarm(const struct alarm ***list, size_t *count, const struct alarm *alarm)
{
    if (alarm->twin || alarm->hidden)
        return;
    *list = memory_extend(*list, *count, sizeof(struct alarm *));
    (*list)[(*count)++] = alarm;
}

const struct alarm **site_alarms(const struct site *site, size_t *count)
{
    const struct alarm **list = NULL;
    *count = 0;
    for (size_t d = 0; d < site->device_count; d++) {
        for (size_t i = 0; i < site->devices[d].alarm_count; i++)
            list_alarm(&list, count, &site->devices[d].alarms[i]);
    }
    for (size_t i = 0; i < site->missing_count; i++)
        list_alarm(&list, count, &site->missing[i].alarm);
    if (list)
        qsort(list, *count, sizeof(struct alarm *), compare_alarms);
    return list;
}

bool alarm_is_device_lost(const struct alarm *alarm)
{
    return !alarm->point && !alarm->missing;
}

const char *alarm_unit_name(const struct site *site, const struct alarm *alarm)
{
    if (alarm->missing)
        return alarm_missing_unit(alarm)->who.text;
    return alarm->point ? alarm_unit(site, alarm)->name : "";
}

const struct unit *alarm_unit(const struct site *site, const struct alarm *alarm)
{
    return alarm->point ? &site->devices[alarm->device].units[alarm->unit] : NULL;
}

void device_id(const struct device *device, char *out, size_t size)
{
    bool lone = device->map && !device->map->types[0].count;
    text_format(out, size, "%s%s", device->prefix,
                lone ? device->map->types[0].kinds[0].id : "device");
}

void alarm_unit_id(const struct site *site, const struct alarm *alarm, char *out, size_t size)
{
    const struct device *device = &site->devices[alarm->device];
    if (alarm->point)
        unit_full_id(device, &device->units[alarm->unit], out, size);
    else if (alarm->missing)
        text_format(out, size, "%s%s", device->prefix, alarm_missing_unit(alarm)->id);
    else
        device_id(device, out, size);
}

void alarm_label(const struct site *site, const struct alarm *alarm, char *out, size_t size)
{
    static const char *const losses[] = {
        [DEVICE_CONNECTING] = "Contact was lost",
        [DEVICE_OK] = "Contact was lost",
        [DEVICE_NO_DATA] = "Gateway has lost its units",
        [DEVICE_SILENT] = "No answer from the device",
        [DEVICE_OFFLINE] = "The line is down",
        [DEVICE_PAUSED] = "Another master is on the bus",
        [DEVICE_BLANK] = "The device sends no data",
        [DEVICE_UNKNOWN] = "The device fits no map",
    };
    const struct point *point = alarm->point;
    const struct device *device = &site->devices[alarm->device];
    const char *loss = device->state == DEVICE_NO_DATA && device->map && device->map->no_data_label
                           ? device->map->no_data_label
                           : losses[device->state];
    text_copy(out, size, point ? point->alarm_label : alarm->missing ? "Unit is missing" : loss);
    if (point && alarm->choice && point->alarm_label == point->label)
        text_append(out, size, ": %s", alarm->choice->label);
}

void alarm_label_with_code(const struct site *site, const struct alarm *alarm, char *out,
                           size_t size)
{
    alarm_label(site, alarm, out, size);
    if (alarm->point && alarm->point->code)
        text_append(out, size, " (likely %s)", alarm->point->code);
}

const char *alarm_hint(const struct site *site, const struct alarm *alarm)
{
    if (alarm->missing)
        return alarm_missing_unit(alarm)->hint;
    if (!alarm->point)
        return site->devices[alarm->device].problem.text;
    return alarm->point->hint ? alarm->point->hint : "";
}
