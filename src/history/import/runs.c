#include "history/import/runs.h"

#include "history/import/events.h"
#include "history/import/hold.h"
#include "history/record/describe.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

struct runs {
    struct history_writer *writer;
    struct roster *roster;
    const char *target;
    struct skips *skips;
    struct store *store; /* has the values at `time` */
    bool started;
    time_t time;
    struct log_series **pending; /* those that have a row at `time` */
    size_t pending_count;
    bool alarms_changed[ROSTER_MAX_DEVICES];
    TAILQ_HEAD(, log_unit) by_last_row; /* the units whose values have not expired, oldest first */
};

struct runs *runs_new(struct history_writer *writer, struct roster *roster, const char *target,
                      struct skips *skips)
{
    struct runs *runs = memory_new(1, sizeof *runs);
    *runs = (struct runs){.writer = writer, .roster = roster, .target = target, .skips = skips};
    runs->store = roster_build_store(roster, target);
    runs->pending = memory_new(roster->series_count, sizeof(struct log_series *));
    TAILQ_INIT(&runs->by_last_row);
    for (size_t i = 0; i < roster->series_count; i++) {
        struct log_series *series = roster->series[i];
        series->recorded_as =
            history_writer_series(writer, series->unit->full_id, series->point->key);
    }
    return runs;
}

void runs_free(struct runs *runs)
{
    store_free(runs->store);
    free(runs->pending);
    free(runs);
}

static bool same_value(const struct raw_value *a, const struct raw_value *b)
{
    return a->known == b->known && memcmp(a->cells, b->cells, sizeof a->cells) == 0;
}

static void update_store(struct runs *runs, const struct log_series *series)
{
    struct point_record record = {.type = RECORD_VALUE};
    memcpy(record.raw, series->value.cells, sizeof record.raw);
    restore_replace_point(runs->store, roster_site_unit(store_site(runs->store), series->unit),
                          series->point, series->value.known ? &record : NULL);
}

static void set_value(struct runs *runs, struct log_series *series, const struct raw_value *value)
{
    const struct site *site = store_site(runs->store);
    const struct device *device = &site->devices[series->unit->device];
    const struct unit *unit = roster_site_unit(site, series->unit);
    const struct point *point = series->point;
    if (!same_value(value, &series->value)) {
        struct value before = unit_unchecked_value(site, device, unit, point);
        series->unit->known_count = series->unit->known_count + value->known - series->value.known;
        series->value = *value;
        update_store(runs, series);
        struct value after = unit_unchecked_value(site, device, unit, point);
        import_events_of_setting(runs->writer, site, series, &before, &after);
        runs->alarms_changed[series->unit->device] |=
            series->raised || codec_is_alarm(point, &before) || codec_is_alarm(point, &after);
    }
    char text[VALUE_TEXT_SIZE];
    history_writer_put(runs->writer, series->recorded_as,
                       describe_point(site, device, unit, point, text));
}

static void describe_site(struct runs *runs)
{
    const struct site *site = store_site(runs->store);
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        describe_device(runs->writer, site, device);
        for (size_t u = 0; u < device->unit_count; u++) {
            if (device->units[u].present)
                describe_unit(runs->writer, device, &device->units[u]);
        }
    }
}

/* Makes a unit present in place of another that has no values left. */
static bool take_slot(struct runs *runs, struct log_unit *unit, struct error *reason)
{
    struct roster *roster = runs->roster;
    struct log_unit *holder = roster_slot_holder(roster, unit->device, unit->slot);
    if (holder && holder->known_count)
        return error_set(reason, "a device cannot have %s and %s at the same time", holder->full_id,
                         unit->full_id);
    if (holder) {
        holder->present = false;
        history_writer_put(runs->writer,
                           history_writer_series(runs->writer, holder->full_id, KEY_KIND),
                           (struct sample){.state = SAMPLE_UNKNOWN});
    }
    unit->present = true;
    store_free(runs->store);
    runs->store = roster_build_store(roster, runs->target);
    store_set_clock(runs->store, CELL_TICK_MS, runs->time);
    for (size_t i = 0; i < roster->series_count; i++) {
        if (roster->series[i]->value.known)
            update_store(runs, roster->series[i]);
    }
    describe_site(runs);
    return true;
}

static void apply_row(struct runs *runs, struct log_series *series)
{
    struct log_unit *unit = series->unit;
    struct error reason;
    if (!unit->present && !series->pending.known)
        return;
    if (!unit->present && !take_slot(runs, unit, &reason)) {
        skips_add(runs->skips, series->pending_line, &reason);
        return;
    }
    set_value(runs, series, &series->pending);
    if (unit->queued)
        TAILQ_REMOVE(&runs->by_last_row, unit, queue);
    TAILQ_INSERT_TAIL(&runs->by_last_row, unit, queue);
    unit->queued = true;
    unit->last_row = runs->time;
}

/* Empty values go first, so that a unit can leave its slot in the second in which another comes. */
static void finish_second(struct runs *runs)
{
    for (int known = 0; known <= 1; known++) {
        for (size_t i = 0; i < runs->pending_count; i++) {
            if (runs->pending[i]->pending.known == known)
                apply_row(runs, runs->pending[i]);
        }
    }
    while (runs->pending_count)
        runs->pending[--runs->pending_count]->pending_line = 0;
    for (size_t d = 0; d < runs->roster->device_count; d++) {
        if (runs->alarms_changed[d])
            import_events_of_alarms(runs->writer, runs->store, runs->roster, d);
        runs->alarms_changed[d] = false;
    }
}

/* Makes the values unknown of each unit that has had no row for too long by `time`. If the
 * run ends, its gap stands for those of the units. */
static void expire_units(struct runs *runs, time_t time, bool run_ends)
{
    struct log_unit *unit;
    while ((unit = TAILQ_FIRST(&runs->by_last_row)) && time - unit->last_row > HOLD_SECONDS) {
        TAILQ_REMOVE(&runs->by_last_row, unit, queue);
        unit->queued = false;
        history_writer_advance(runs->writer, unit->last_row + HOLD_SECONDS);
        if (!run_ends && unit->present)
            import_events_of_gap(runs->writer, store_site(runs->store), unit,
                                 unit->last_row + HOLD_SECONDS);
        for (size_t i = 0; i < unit->kind->type->point_count; i++) {
            if (unit->series[i] && unit->series[i]->value.known)
                set_value(runs, unit->series[i], &(struct raw_value){.known = false});
        }
    }
}

static void start_second(struct runs *runs, time_t time)
{
    bool new_run = !runs->started || time - runs->time > HOLD_SECONDS;
    expire_units(runs, time, new_run);
    if (new_run) {
        history_writer_begin_run(runs->writer, time, true);
        describe_site(runs);
    }
    history_writer_advance(runs->writer, time);
    store_set_clock(runs->store, CELL_TICK_MS, time);
    runs->started = true;
    runs->time = time;
}

bool runs_add(struct runs *runs, const struct sorted_row *row)
{
    bool new_second = !runs->started || row->time != runs->time;
    if (new_second) {
        finish_second(runs);
        start_second(runs, row->time);
    }
    struct log_series *series = runs->roster->series[row->series];
    if (!series->pending_line) {
        runs->pending[runs->pending_count++] = series;
    } else if (!same_value(&row->value, &series->pending)) {
        struct error reason;
        error_set(&reason, "line %d has another value of this point for the same second",
                  row->line);
        skips_add(runs->skips, series->pending_line, &reason);
    }
    series->pending = row->value;
    series->pending_line = row->line;
    return new_second;
}

void runs_finish(struct runs *runs)
{
    finish_second(runs);
}
