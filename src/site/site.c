#include "site/site.h"

#include "base/text.h"
#include "site/missing.h"
#include "site/trend.h"

#include <stdlib.h>
#include <string.h>

static void *copy_array(void *copy, const void *array, size_t count, size_t size)
{
    copy = memory_resize(copy, count, size);
    return count ? memcpy(copy, array, count * size) : copy;
}

/* The cells of later kinds come last, and on most sites they are most of the memory. */
static size_t cells_in_use(const struct unit *unit)
{
    size_t count = 0;
    if (unit->present && (!unit->kind_known || unit->type->any_kind_alarms))
        return unit->cell_count;
    for (size_t i = 0; unit->present && i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if (point->readable && point->cell + point->cell_count > count)
            count = point->cell + point->cell_count;
    }
    return count;
}

static void copy_unit(struct unit *copy, const struct unit *unit)
{
    struct cell *cells = copy->cells;
    struct trend *trend = copy->trend;
    free(copy->omitted);
    *copy = *unit;
    if (unit->omitted)
        copy->omitted = copy_array(NULL, unit->omitted, unit->type->point_count, sizeof(bool));
    copy->cell_count = cells_in_use(unit);
    copy->cells = copy_array(cells, unit->cells, copy->cell_count, sizeof *cells);
    copy->held = NULL;
    copy->held_count = 0;
    copy->trend = trend;
    trend_copy(&copy->trend, unit->trend);
}

const struct device *site_device_of(const struct site *site, const struct unit *unit)
{
    const struct device *device = site->devices;
    while ((uintptr_t)unit - (uintptr_t)device->units >= device->unit_count * sizeof *unit)
        device++;
    return device;
}

void device_clear(struct device *device)
{
    for (size_t i = 0; i < device->unit_count; i++) {
        free(device->units[i].cells);
        free(device->units[i].omitted);
        free(device->units[i].trend);
        free(device->units[i].held);
    }
    free(device->units);
    free(device->alarms);
    device->map = NULL;
    device->units = NULL;
    device->alarms = NULL;
    device->unit_count = device->alarm_count = 0;
}

static void copy_device(struct device *copy, const struct device *device)
{
    if (copy->unit_count != device->unit_count)
        device_clear(copy);
    struct unit *units = copy->units ? copy->units : memory_new(device->unit_count, sizeof *units);
    struct alarm *alarms = copy->alarms;
    *copy = *device;
    copy->units = units;
    copy->alarms = copy_array(alarms, device->alarms, device->alarm_count, sizeof *alarms);
    for (size_t i = 0; i < device->unit_count; i++)
        copy_unit(&units[i], &device->units[i]);
}

void site_copy(struct site *copy, const struct site *site)
{
    if (copy->device_count != site->device_count)
        site_free(copy);
    struct site old = *copy;
    *copy = *site;
    copy->lines = copy_array(old.lines, site->lines, site->line_count, sizeof *site->lines);
    copy->events = copy_array(old.events, site->events, site->event_count, sizeof *site->events);
    copy->missing =
        copy_array(old.missing, site->missing, site->missing_count, sizeof *site->missing);
    copy->devices =
        old.devices ? old.devices : memory_new(site->device_count, sizeof *site->devices);
    for (size_t i = 0; i < site->device_count; i++)
        copy_device(&copy->devices[i], &site->devices[i]);
}

void site_free(struct site *site)
{
    for (size_t i = 0; i < site->device_count; i++)
        device_clear(&site->devices[i]);
    free(site->devices);
    free(site->lines);
    free(site->events);
    free(site->missing);
    *site = (struct site){0};
}

bool unit_listed(const struct unit *unit)
{
    return unit->present && !unit->twin;
}

void unit_full_id(const struct device *device, const struct unit *unit, char *out, size_t size)
{
    text_format(out, size, "%s%s", device->prefix, unit->id);
}

static bool report_absent(const char *id, struct error *error)
{
    char clean[SITE_ID_SIZE];
    text_clean(clean, sizeof clean, id);
    return error_set(error, "there is no unit '%s' here; `vrftop dump` lists the units", clean);
}

bool site_find_unit(const struct site *site, const char *id, size_t *device, size_t *unit,
                    struct error *error)
{
    struct unit_id wanted;
    const struct unit *found = NULL;
    if (!unit_id_parse(id, &wanted))
        return report_absent(id, error);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *each = &site->devices[d];
        for (size_t u = 0; u < each->unit_count; u++) {
            const struct unit *other = &each->units[u];
            if (!other->present || (other->twin && !wanted.device[0]) ||
                !unit_id_matches(&wanted, each, other))
                continue;
            if (found)
                return error_set(error, "several devices have this unit; say %s%s or %s%s",
                                 site->devices[*device].prefix, found->id, each->prefix, other->id);
            found = other;
            *device = d;
            *unit = u;
        }
    }
    if (!found)
        return report_absent(id, error);
    if (wanted.kind[0] && wanted.inner < 0 && found->kind_known &&
        strcmp(wanted.kind, found->kind->id) != 0)
        return error_set(error, "there is no unit '%s%d' here; that number belongs to %s",
                         wanted.kind, wanted.number, found->id);
    return true;
}

size_t device_unit_index(const struct device *device, const struct unit_type *type, int slot,
                         int outer)
{
    size_t index = (size_t)outer * (size_t)type_slots(type) + (size_t)slot;
    for (const struct unit_type *before = device->map->types; before < type; before++)
        index += (size_t)type_slots(before) * (size_t)type_parent_slots(before);
    return index;
}

bool device_lost(const struct device *device)
{
    return device->state != DEVICE_OK && device->state != DEVICE_CONNECTING;
}

const char *device_state_name(enum device_state state)
{
    static const char *const names[] = {
        [DEVICE_CONNECTING] = "connecting", [DEVICE_OK] = "ok",
        [DEVICE_NO_DATA] = "no-data",       [DEVICE_SILENT] = "silent",
        [DEVICE_OFFLINE] = "offline",       [DEVICE_PAUSED] = "paused",
        [DEVICE_BLANK] = "blank",           [DEVICE_UNKNOWN] = "unknown",
    };
    return names[state];
}
