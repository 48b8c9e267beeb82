#include "site/snapshot.h"

#include "site/trend.h"
#include "site/writable.h"

#include <stdlib.h>
#include <string.h>

/* Reuses the memory of `copy`, which may be NULL. */
static void *copy_array(void *copy, const void *array, size_t count, size_t size)
{
    copy = memory_resize(copy, count, size);
    return count ? memcpy(copy, array, count * size) : copy;
}

/* The same, but the copy of a NULL array is NULL. */
static void *copy_optional(void *copy, const void *array, size_t count, size_t size)
{
    if (array)
        return copy_array(copy, array, count, size);
    free(copy);
    return NULL;
}

/* A type's cells are ordered by kind, and on most sites those of the later kinds are most of the
 * memory. A snapshot ends with the last cell that the unit's own kind uses. */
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

static void copy_unit(struct unit *copy, const struct unit *unit, bool trends)
{
    struct unit old = *copy;
    *copy = *unit;
    copy->cell_count = cells_in_use(unit);
    copy->cells =
        copy_array(writable_cells(&old), unit->cells, copy->cell_count, sizeof *unit->cells);
    copy->unknown_bits = copy_optional(writable_unknown_bits(&old), unit->unknown_bits,
                                       unit->type->cell_count, sizeof *unit->unknown_bits);
    copy->trend = copy_optional(writable_trend(&old), trends ? unit->trend : NULL, 1,
                                unit->trend ? trend_size(unit->trend->series_count) : 0);
    copy->deferred = NULL;
    copy->deferred_count = 0;
}

void device_clear(struct device *device)
{
    struct unit *units = writable_units(device);
    for (size_t i = 0; i < device->unit_count; i++) {
        free(writable_cells(&units[i]));
        free(writable_unknown_bits(&units[i]));
        free(writable_trend(&units[i]));
        free(writable_deferred(&units[i]));
    }
    free(units);
    free(writable_alarms(device));
    device->map = NULL;
    device->units = NULL;
    device->alarms = NULL;
    device->unit_count = device->alarm_count = 0;
}

static void copy_device(struct device *copy, const struct device *device, bool trends)
{
    if (copy->unit_count != device->unit_count)
        device_clear(copy);
    struct device old = *copy;
    *copy = *device;
    copy->alarms = copy_array(writable_alarms(&old), device->alarms, device->alarm_count,
                              sizeof *device->alarms);
    copy->units = old.units ? old.units : memory_new(device->unit_count, sizeof *device->units);
    for (size_t i = 0; i < device->unit_count; i++)
        copy_unit(&writable_units(copy)[i], &device->units[i], trends);
}

static void copy_site(struct site *copy, const struct site *site, bool trends)
{
    if (copy->device_count != site->device_count)
        site_free(copy);
    struct site old = *copy;
    *copy = *site;
    copy->lines =
        copy_array(writable_lines(&old), site->lines, site->line_count, sizeof *site->lines);
    copy->events =
        copy_array(writable_events(&old), site->events, site->event_count, sizeof *site->events);
    copy->missing = copy_array(writable_missing(&old), site->missing, site->missing_count,
                               sizeof *site->missing);
    copy->devices =
        old.devices ? old.devices : memory_new(site->device_count, sizeof *site->devices);
    for (size_t i = 0; i < site->device_count; i++)
        copy_device(&writable_devices(copy)[i], &site->devices[i], trends);
}

void site_copy(struct site *copy, const struct site *site)
{
    copy_site(copy, site, true);
}

void site_copy_without_trends(struct site *copy, const struct site *site)
{
    copy_site(copy, site, false);
    copy->features.trends = false;
}

void site_free(struct site *site)
{
    for (size_t i = 0; i < site->device_count; i++)
        device_clear(&writable_devices(site)[i]);
    free(writable_devices(site));
    free(writable_lines(site));
    free(writable_events(site));
    free(writable_missing(site));
    *site = (struct site){0};
}
