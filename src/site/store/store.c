#include "site/store/internal.h"

#include "base/text.h"
#include "site/reading.h"
#include "site/snapshot.h"
#include "site/trend.h"

#include <stdlib.h>

struct store *store_new(const char *name, const struct site_features *features,
                        const struct names *names)
{
    struct store *store = memory_new(1, sizeof *store);
    text_clean(store->site.name, sizeof store->site.name, name);
    store->site.features = *features;
    store->site.names = names;
    return store;
}

void store_free(struct store *store)
{
    if (store)
        site_free(&store->site);
    free(store);
}

const struct site *store_site(const struct store *store)
{
    return &store->site;
}

void store_set_clock(struct store *store, int64_t now_ms, time_t time)
{
    store->site.now_ms = now_ms;
    store->site.time = time;
}

size_t store_add_line(struct store *store, const char *target, int priority)
{
    struct site *site = &store->site;
    site->lines = memory_resize(writable_lines(site), site->line_count + 1, sizeof *site->lines);
    struct line *line = &writable_lines(site)[site->line_count];
    *line = (struct line){.priority = priority};
    text_clean(line->target, sizeof line->target, target);
    return site->line_count++;
}

size_t store_add_device(struct store *store, size_t line, int address, const char *prefix)
{
    struct site *site = &store->site;
    site->devices =
        memory_resize(writable_devices(site), site->device_count + 1, sizeof *site->devices);
    struct device *device = &writable_devices(site)[site->device_count];
    *device = (struct device){.line = line, .address = address};
    text_clean(device->prefix, sizeof device->prefix, prefix);
    return site->device_count++;
}

static void discard_units(struct site *site, struct device *device, const struct map *map)
{
    missing_remember_units(site, device);
    if (map)
        units_create_slots(device, map);
}

void store_set_map(struct store *store, const struct device *device, struct map_choice choice)
{
    struct device *writable = writable_device(&store->site, device);
    if (device->map != choice.map)
        discard_units(&store->site, writable, choice.map);
    writable->guess = choice.guess;
    writable->contradicted = choice.contradicted;
}

void store_set_state(struct store *store, const struct device *device, enum device_state state,
                     const char *problem)
{
    struct device *writable = writable_device(&store->site, device);
    text_copy(writable->problem.text, sizeof writable->problem.text, problem);
    if (device->state == state)
        return;
    writable->state = state;
    if (device_lost(device))
        cells_mark_stale(writable);
    store_refresh(store, device);
}

void store_note_answer(struct store *store, const struct device *device)
{
    writable_device(&store->site, device)->answered_ms = store->site.now_ms;
    store_set_state(store, device, DEVICE_OK, "");
}

void store_put_cells(struct store *store, const struct device *device, const struct cell_run *run)
{
    cells_put(&store->site, writable_device(&store->site, device), run);
}

static struct cell *writable_cell(struct store *store, const struct unit *unit, size_t cell)
{
    return &writable_cells(writable_unit(&store->site, unit))[cell];
}

void store_presume_refused(struct store *store, const struct unit *unit, size_t cell)
{
    *writable_cell(store, unit, cell) = (struct cell){.state = CELL_REFUSED};
}

void store_forget_cell(struct store *store, const struct unit *unit, size_t cell)
{
    *writable_cell(store, unit, cell) = (struct cell){0};
}

bool store_refresh(struct store *store, const struct device *device)
{
    struct site *site = &store->site;
    bool changed = units_update(site, writable_device(site, device));
    changed |= alarms_update(site, writable_device(site, device));
    pairing_update(site);
    alarms_update_severities(site);
    return changed;
}

void store_withdraw(struct store *store, const struct device *device)
{
    struct device *writable = writable_device(&store->site, device);
    if (device->answered_ms)
        events_add(&store->site, (struct event_subject){.device = device}, EVENT_CHANGED,
                   SEVERITY_NOTICE,
                   "All values and alarms withdrawn: they may have been another master's replies");
    discard_units(&store->site, writable, device->map);
    if (!device_lost(device))
        writable->state = DEVICE_CONNECTING;
    writable->answered_ms = 0;
    store_set_progress(store, device, 0, false);
    store_refresh(store, device);
}

void store_mark_written(struct store *store, const struct unit *unit, size_t cell, bool written)
{
    writable_cell(store, unit, cell)->written_by_us = written;
}

void store_note_command_to_all(struct store *store, const struct device *device)
{
    writable_device(&store->site, device)->command_to_all_ms = store->site.now_ms;
}

void store_set_progress(struct store *store, const struct device *device, double progress,
                        bool done)
{
    struct device *writable = writable_device(&store->site, device);
    writable->progress = progress;
    writable->first_read_done = done;
}

void store_set_stale_after(struct store *store, const struct device *device, int64_t age_ms)
{
    writable_device(&store->site, device)->stale_after_ms = age_ms;
}

void store_set_traffic(struct store *store, size_t line, const struct traffic *traffic)
{
    writable_lines(&store->site)[line].traffic = *traffic;
}

static void sample_unit(const struct site *site, const struct device *device, struct unit *unit)
{
    if (!unit->trend)
        unit->trend = trend_new(unit->kind->trend_count, site->now_ms);
    trend_advance(writable_trend(unit), site->now_ms);
    for (size_t series = 0; series < unit->trend->series_count; series++) {
        struct value value = unit_value(site, device, unit, unit->kind->trend[series]);
        if (value.quality == QUALITY_GOOD)
            trend_record(writable_trend(unit), series, value.number);
    }
}

void store_sample_trends(struct store *store, const struct device *device)
{
    struct unit *units = writable_units(writable_device(&store->site, device));
    for (size_t u = 0; u < device->unit_count; u++) {
        if (units[u].present && units[u].kind_known && units[u].kind->trend_count)
            sample_unit(&store->site, device, &units[u]);
    }
}

void store_acknowledge(struct store *store)
{
    alarms_acknowledge(&store->site);
    missing_acknowledge(&store->site);
}
