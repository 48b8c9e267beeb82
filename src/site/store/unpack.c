/* Reads what pack.c writes. Every index is checked, and every count is limited by the number of
 * bytes that are left, so that damaged bytes cannot crash the reader. */
#include "site/store/pack.h"

#include "site/store/fields.h"
#include "site/store/internal.h"
#include "site/trend.h"

#define MAP_NAME_SIZE 256

static size_t get_index(struct byte_reader *in, size_t count)
{
    in->failed |= count == 0;
    return (size_t)bytes_get_unsigned(in, count ? count - 1 : 0);
}

static size_t get_count(struct byte_reader *in)
{
    return (size_t)bytes_get_unsigned(in, in->left);
}

static void get_lines(struct byte_reader *in, struct store *store)
{
    for (size_t count = get_count(in); count && !in->failed; count--) {
        size_t index = store_add_line(store, "", 0);
        struct line *line = &writable_lines(&store->site)[index];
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
    if (bytes_get_unsigned(in, 1))
        unit->unknown_bits = memory_new(unit->cell_count, sizeof *unit->unknown_bits);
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

static void get_unit(struct byte_reader *in, const struct site *site, struct unit *unit)
{
    fields_get(in, PACKED_UNIT, unit);
    unit->kind = &unit->type->kinds[get_index(in, unit->type->kind_count)];
    get_cells(in, site, unit);
    unit->trend = get_trend(in, unit->kind);
    unit->deferred = get_events(in, &unit->deferred_count);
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

/* Returns false, with an error, if the map cannot be used. */
static bool get_map(struct byte_reader *in, struct device *device,
                    const struct unpack_options *options, struct error *error)
{
    char name[MAP_NAME_SIZE];
    bytes_get_text(in, name, sizeof name);
    in->failed |= !name[0] && device->contradicted;
    uint64_t layout = name[0] ? bytes_get_unsigned(in, UINT32_MAX) : 0;
    if (!name[0] || in->failed)
        return true;
    const struct map *map = options->find_map(options->context, name, error);
    if (!map)
        return false;
    if (fields_map_layout(map) != layout)
        return error_set(error, "the site was read with another version of the map %s", map->name);
    units_create_slots(device, map);
    return true;
}

static bool get_devices(struct byte_reader *in, struct store *store,
                        const struct unpack_options *options, struct error *error)
{
    struct site *site = &store->site;
    size_t count = get_count(in);
    in->failed |= count == 0;
    while (site->device_count < count && !in->failed) {
        size_t index = store_add_device(store, 0, 0, "");
        struct device *device = &writable_devices(site)[index];
        fields_get(in, PACKED_DEVICE, device);
        device->line = get_index(in, site->line_count);
        device->partner = get_index(in, count);
        if (!get_map(in, device, options, error))
            return false;
        for (size_t u = 0; u < device->unit_count && !in->failed; u++)
            get_unit(in, site, &writable_units(device)[u]);
        for (size_t alarms = get_count(in); alarms && !in->failed; alarms--) {
            device->alarms =
                memory_extend(writable_alarms(device), device->alarm_count, sizeof *device->alarms);
            writable_alarms(device)[device->alarm_count++] = get_alarm(in, site, device);
        }
    }
    return true;
}

static void get_missing(struct byte_reader *in, struct site *site)
{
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

static bool get_site(struct byte_reader *in, struct store *store,
                     const struct unpack_options *options, struct error *error)
{
    struct site *site = &store->site;
    uint64_t format = bytes_get_unsigned(in, UINT64_MAX);
    if (format > PACK_FORMAT)
        return error_set(error,
                         "the site's format is newer than this vrftop reads; upgrade vrftop");
    in->failed |= format == 0;
    fields_get(in, PACKED_SITE, site);
    get_lines(in, store);
    if (!get_devices(in, store, options, error))
        return false;
    site->events = get_events(in, &site->event_count);
    get_missing(in, site);
    return (!in->failed && !in->left) ||
           error_set(error, "the site's data is damaged or cut short");
}

struct store *site_unpack(const uint8_t *data, size_t size, const struct unpack_options *options,
                          struct error *error)
{
    struct store *store = store_new("", &(struct site_features){0}, options->names);
    if (get_site(&(struct byte_reader){data, size, false}, store, options, error))
        return store;
    store_free(store);
    return NULL;
}
