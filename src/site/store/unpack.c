/* Reads what pack.c writes. Every index is checked, and every count is limited by the number of
 * bytes that are left, so that damaged bytes cannot crash the reader. */
#include "site/store/pack.h"

#include "site/snapshot.h"
#include "site/store/fields.h"
#include "site/store/internal.h"
#include "site/trend.h"

#include <stdlib.h>
#include <string.h>

#define MAP_NAME_SIZE 256
#define MAX_LINES 256
#define MAX_DEVICES 4096

struct unpacker {
    struct byte_reader in;
    struct store *store;
    bool whole;
    const struct map_finder *maps;
    struct error *error;
};

static bool has_part(struct unpacker *unpacker)
{
    return !unpacker->in.failed && (unpacker->whole || bytes_get_unsigned(&unpacker->in, 1));
}

static size_t get_index(struct byte_reader *in, size_t count)
{
    in->failed |= count == 0;
    return (size_t)bytes_get_unsigned(in, count ? count - 1 : 0);
}

static size_t get_count(struct byte_reader *in)
{
    return (size_t)bytes_get_unsigned(in, in->left);
}

static void get_lines(struct unpacker *unpacker)
{
    struct byte_reader *in = &unpacker->in;
    struct site *site = &unpacker->store->site;
    size_t count = (size_t)bytes_get_unsigned(in, MAX_LINES);
    in->failed |= !unpacker->whole && count != site->line_count;
    for (size_t index = 0; index < count && !in->failed; index++) {
        if (unpacker->whole)
            store_add_line(unpacker->store, "", 0);
        if (!has_part(unpacker))
            continue;
        struct line *line = &writable_lines(site)[index];
        *line = (struct line){0};
        fields_get(in, PACKED_LINE, line);
        for (size_t i = 0; i < TRAFFIC_FRAMES && i < line->traffic.frame_count; i++)
            fields_get(in, PACKED_FRAME, &line->traffic.frames[i]);
    }
}

/* Returns NULL for none. */
static struct event *get_events(struct byte_reader *in, size_t *count)
{
    *count = (size_t)bytes_get_unsigned(in, SITE_EVENTS);
    struct event *events = *count ? memory_new(*count, sizeof *events) : NULL;
    for (size_t i = 0; i < *count; i++)
        fields_get(in, PACKED_EVENT, &events[i]);
    return events;
}

static void get_cells(struct byte_reader *in, const struct site *site, struct unit *unit)
{
    size_t count = (size_t)bytes_get_unsigned(in, unit->cell_count);
    memset(writable_cells(unit), 0, unit->cell_count * sizeof *unit->cells);
    free(writable_unknown_bits(unit));
    unit->unknown_bits =
        bytes_get_unsigned(in, 1) ? memory_new(unit->cell_count, sizeof *unit->unknown_bits) : NULL;
    for (size_t i = 0; i < count; i++) {
        struct cell *cell = &writable_cells(unit)[i];
        unsigned flags = (unsigned)bytes_get_unsigned(in, PACKED_CELL_FLAGS);
        *cell = (struct cell){.state = flags & 3U,
                              .failures = flags >> PACKED_FAILURES_SHIFT & 3U,
                              .was_served = (flags & PACKED_WAS_SERVED) != 0,
                              .written_by_us = (flags & PACKED_WRITTEN_BY_US) != 0};
        if (cell->state != CELL_UNREAD) {
            uint32_t age = (uint32_t)bytes_get_unsigned(in, CELL_TICK_MASK);
            cell->tick = (CELL_TICK_OF(site->now_ms) - age) & CELL_TICK_MASK;
        }
        if (cell->state == CELL_READ)
            cell->raw = (uint32_t)bytes_get_unsigned(in, UINT32_MAX);
        if (unit->unknown_bits)
            writable_unknown_bits(unit)[i] = (uint16_t)bytes_get_unsigned(in, UINT16_MAX);
    }
}

static struct trend *get_trend(struct byte_reader *in, const struct kind *kind)
{
    int64_t step = (int64_t)bytes_get_unsigned(in, INT64_MAX / TREND_STEP_MS) - 1;
    struct trend *trend = step >= 0 ? trend_new(kind->trend_count, step * TREND_STEP_MS) : NULL;
    for (size_t series = 0; trend && series < trend->series_count; series++) {
        for (size_t i = 0; i < TREND_SAMPLES; i++)
            trend->samples[series][i] = (uint16_t)bytes_get_unsigned(in, UINT16_MAX);
    }
    return trend;
}

static void get_unit(struct unpacker *unpacker, struct unit *unit)
{
    struct byte_reader *in = &unpacker->in;
    if (has_part(unpacker)) {
        fields_get(in, PACKED_UNIT, unit);
        unit->kind = &unit->type->kinds[get_index(in, unit->type->kind_count)];
        get_cells(in, &unpacker->store->site, unit);
        free(writable_deferred(unit));
        unit->deferred = get_events(in, &unit->deferred_count);
    }
    if (has_part(unpacker)) {
        free(writable_trend(unit));
        unit->trend = get_trend(in, unit->kind);
    }
    in->failed |= unit->trend && unit->trend->series_count != unit->kind->trend_count;
}

static struct alarm get_alarm(struct byte_reader *in, const struct site *site,
                              const struct device *device)
{
    struct alarm alarm = {.device = (size_t)(device - site->devices), .unit = SITE_NO_UNIT};
    fields_get(in, PACKED_ALARM, &alarm);
    size_t unit = (size_t)bytes_get_unsigned(in, device->unit_count);
    if (!unit)
        return alarm;
    alarm.unit = unit - 1;
    const struct unit_type *type = device->units[alarm.unit].type;
    size_t point = get_index(in, type->point_count);
    if (in->failed)
        return alarm;
    alarm.point = &type->points[point];
    size_t choice = (size_t)bytes_get_unsigned(in, alarm.point->choice_count);
    alarm.choice = choice ? &alarm.point->choices[choice - 1] : NULL;
    in->failed |= !alarm.point->severity;
    return alarm;
}

/* Returns false, with an error, if the device's map cannot be used. */
static bool add_device(struct unpacker *unpacker)
{
    struct byte_reader *in = &unpacker->in;
    struct site *site = &unpacker->store->site;
    size_t index = store_add_device(unpacker->store, get_index(in, site->line_count), 0, "");
    char name[MAP_NAME_SIZE];
    bytes_get_clean_text(in, name, sizeof name);
    uint64_t layout = name[0] ? bytes_get_unsigned(in, UINT32_MAX) : 0;
    if (!name[0] || in->failed)
        return true;
    const struct map *map = unpacker->maps->find(unpacker->maps->context, name, unpacker->error);
    if (!map)
        return false;
    if (fields_map_layout(map) != layout)
        return error_set(unpacker->error, "the site was read with another version of the map %s",
                         map->name);
    units_create_slots(&writable_devices(site)[index], map);
    return true;
}

static void get_device(struct unpacker *unpacker, struct device *device, size_t device_count)
{
    struct byte_reader *in = &unpacker->in;
    fields_get(in, PACKED_DEVICE, device);
    in->failed |= !device->map && device->contradicted;
    device->partner = get_index(in, device_count);
    free(writable_alarms(device));
    device->alarms = NULL;
    device->alarm_count = 0;
    for (size_t alarms = get_count(in); alarms && !in->failed; alarms--) {
        device->alarms =
            memory_extend(writable_alarms(device), device->alarm_count, sizeof *device->alarms);
        writable_alarms(device)[device->alarm_count++] =
            get_alarm(in, &unpacker->store->site, device);
    }
}

static bool get_devices(struct unpacker *unpacker)
{
    struct byte_reader *in = &unpacker->in;
    struct site *site = &unpacker->store->site;
    size_t count = (size_t)bytes_get_unsigned(in, MAX_DEVICES);
    in->failed |= count == 0 || (!unpacker->whole && count != site->device_count);
    for (size_t index = 0; index < count && !in->failed; index++) {
        if (unpacker->whole && !add_device(unpacker))
            return false;
        struct device *device = &writable_devices(site)[index];
        if (has_part(unpacker))
            get_device(unpacker, device, count);
        for (size_t u = 0; u < device->unit_count && !in->failed; u++)
            get_unit(unpacker, &writable_units(device)[u]);
    }
    return true;
}

static void get_missing(struct byte_reader *in, struct site *site)
{
    site->missing_count = 0;
    for (size_t count = get_count(in); count && !in->failed; count--) {
        struct missing_unit missing = {.alarm = {.unit = SITE_NO_UNIT, .missing = true}};
        fields_get(in, PACKED_MISSING, &missing);
        fields_get(in, PACKED_ALARM, &missing.alarm);
        missing.alarm.device = get_index(in, site->device_count);
        site->missing =
            memory_resize(writable_missing(site), site->missing_count + 1, sizeof missing);
        writable_missing(site)[site->missing_count++] = missing;
    }
}

static void empty_site(struct site *site)
{
    const struct names *names = site->names;
    site_free(site);
    site->names = names;
}

static bool get_site(struct unpacker *unpacker)
{
    struct byte_reader *in = &unpacker->in;
    struct site *site = &unpacker->store->site;
    uint64_t format = bytes_get_unsigned(in, UINT64_MAX);
    if (format > PACK_FORMAT)
        return error_set(unpacker->error,
                         "the site's format is newer than this vrftop reads; upgrade vrftop");
    in->failed |= format == 0;
    unpacker->whole = bytes_get_unsigned(in, 1);
    if (unpacker->whole)
        empty_site(site);
    fields_get(in, PACKED_SITE, site);
    get_lines(unpacker);
    if (!get_devices(unpacker))
        return false;
    if (has_part(unpacker)) {
        free(writable_events(site));
        site->events = get_events(in, &site->event_count);
    }
    if (has_part(unpacker))
        get_missing(in, site);
    return (!in->failed && !in->left) ||
           error_set(unpacker->error, "the site's data is damaged or cut short");
}

bool site_unpack(struct store *store, const uint8_t *data, size_t size,
                 const struct map_finder *maps, struct error *error)
{
    if (get_site(&(struct unpacker){{data, size, false}, store, false, maps, error}))
        return true;
    empty_site(&store->site);
    return false;
}
