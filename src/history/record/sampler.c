#include "history/record/sampler.h"

#include "base/text.h"
#include "history/file/series_key.h"
#include "history/record/describe.h"
#include "site/alarm.h"
#include "site/missing.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

struct sampled_point {
    const struct point *point;
    uint32_t series;
    uint8_t state; /* of its last sample */
    bool measurement;
};

/* A slot's unit as it was last recorded. */
struct sampled_unit {
    char id[SITE_ID_SIZE]; /* the full id; empty while the slot is empty */
    const struct kind *kind;
    bool kind_known;
    bool unreachable;
    struct sampled_point *points;
    size_t point_count;
};

struct sampling {
    struct history_writer *writer;
    const struct site *site;
    const struct device *device;
};

static const struct sample unknown = {SAMPLE_UNKNOWN, 0, NULL};

static bool is_measurement(const struct unit_type *type, const struct point *point)
{
    return codec_is_number(point) && !point->writable && !point->severity && !point->constant &&
           !point->internal && !type->cells[point->cell].for_discovery;
}

static bool is_recorded(const struct unit *unit, const struct point *point)
{
    return point->readable && (!point->kind || (unit->kind_known && point->kind == unit->kind) ||
                               alarm_applies_to_unit(unit, point));
}

static void add_unit(struct sampled_unit *sampled, const struct sampling *in,
                     const struct unit *unit)
{
    const struct unit_type *type = unit->type;
    *sampled = (struct sampled_unit){.kind = unit->kind, .kind_known = unit->kind_known};
    unit_full_id(in->device, unit, sampled->id, sizeof sampled->id);
    describe_unit(in->writer, in->device, unit);
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (!is_recorded(unit, point))
            continue;
        char key[DICTIONARY_WORD_SIZE];
        series_key(unit, point, key, sizeof key);
        sampled->points =
            memory_resize(sampled->points, sampled->point_count + 1, sizeof *sampled->points);
        sampled->points[sampled->point_count++] = (struct sampled_point){
            point, (uint32_t)history_writer_series(in->writer, sampled->id, key), SAMPLE_UNKNOWN,
            is_measurement(type, point)};
    }
}

static void remove_unit(struct sampled_unit *sampled, struct history_writer *writer)
{
    if (!sampled->id[0])
        return;
    history_writer_put_change(writer, history_writer_series(writer, sampled->id, KEY_KIND),
                              unknown);
    for (size_t i = 0; i < sampled->point_count; i++)
        history_writer_put_change(writer, sampled->points[i].series, unknown);
    free(sampled->points);
    *sampled = (struct sampled_unit){0};
}

static bool is_same_unit(const struct sampled_unit *sampled, const struct device *device,
                         const struct unit *unit)
{
    return unit->present && sampled->id[0] && sampled->kind == unit->kind &&
           sampled->kind_known == unit->kind_known &&
           strcmp(sampled->id + strlen(device->prefix), unit->id) == 0;
}

/* `unreachable` is worked out once for each unit, because it costs more than a whole sample. */
static struct sample take_sample(const struct sampling *in, const struct unit *unit,
                                 bool unreachable, const struct point *point,
                                 char text[VALUE_TEXT_SIZE])
{
    struct sample sample = describe_point(in->site, in->device, unit, point, text);
    if (sample.state == SAMPLE_FRESH && unreachable &&
        unit_point_stale(in->site, in->device, unit, point))
        sample.state = SAMPLE_STALE;
    return sample;
}

/* Returns whether any has changed. */
static bool sample_states(const struct sampled_unit *sampled, const struct sampling *in,
                          const struct unit *unit)
{
    bool changed = false;
    char text[VALUE_TEXT_SIZE];
    for (size_t i = 0; i < sampled->point_count; i++) {
        const struct sampled_point *each = &sampled->points[i];
        if (!each->measurement)
            changed |= history_writer_put_change(
                in->writer, each->series,
                take_sample(in, unit, sampled->unreachable, each->point, text));
    }
    return changed;
}

/* A measurement that is first read, or goes stale, is recorded at once. */
static void sample_measurements(struct sampled_unit *sampled, const struct sampling *in,
                                const struct unit *unit, bool due, bool states_changed)
{
    char text[VALUE_TEXT_SIZE];
    for (size_t i = 0; i < sampled->point_count; i++) {
        struct sampled_point *each = &sampled->points[i];
        if (!each->measurement)
            continue;
        struct sample sample = take_sample(in, unit, sampled->unreachable, each->point, text);
        if (due && sample.state == SAMPLE_FRESH)
            history_writer_put(in->writer, each->series, sample);
        else if (due || states_changed || sample.state != each->state)
            history_writer_put_change(in->writer, each->series, sample);
        each->state = (uint8_t)sample.state;
    }
}

static bool contains(const size_t *list, size_t count, size_t item)
{
    while (count && list[count - 1] != item)
        count--;
    return count > 0;
}

static void sample_missing_units(struct sampler *sampler, const struct sampling *in)
{
    size_t *now = NULL, count = 0;
    for (size_t i = 0; i < in->site->missing_count; i++) {
        const struct missing_unit *missing = &in->site->missing[i];
        if (!missing->alarm.active || &in->site->devices[missing->alarm.device] != in->device)
            continue;
        char id[SITE_ID_SIZE];
        text_format(id, sizeof id, "%s%s", in->device->prefix, missing->id);
        now = memory_extend(now, count, sizeof *now);
        now[count] = history_writer_series(in->writer, id, KEY_MISSING);
        history_writer_put_change(in->writer, now[count++],
                                  (struct sample){SAMPLE_FRESH, 0, missing->hint});
        history_writer_put_change(in->writer, history_writer_series(in->writer, id, KEY_NAME),
                                  (struct sample){SAMPLE_FRESH, 0, missing->who.text});
    }
    for (size_t i = 0; i < sampler->missing_count; i++) {
        if (!contains(now, count, sampler->missing[i]))
            history_writer_put_change(in->writer, sampler->missing[i], unknown);
    }
    free(sampler->missing);
    sampler->missing = now;
    sampler->missing_count = count;
}

/* All units that have left are removed first, because an id can pass to another slot. */
static void follow_units(struct sampler *sampler, const struct sampling *in)
{
    const struct device *device = in->device;
    bool same_map = sampler->map == device->map;
    for (size_t u = 0; u < sampler->unit_count; u++) {
        if (!same_map || !is_same_unit(&sampler->units[u], device, &device->units[u]))
            remove_unit(&sampler->units[u], in->writer);
    }
    if (!same_map) {
        free(sampler->units);
        sampler->map = device->map;
        sampler->unit_count = device->unit_count;
        sampler->units = memory_new(device->unit_count, sizeof *sampler->units);
    }
    for (size_t u = 0; u < sampler->unit_count; u++) {
        if (device->units[u].present && !sampler->units[u].id[0])
            add_unit(&sampler->units[u], in, &device->units[u]);
    }
}

/* When a setting or an alarm changes, the unit's measurements are brought up to date too. They show
 * the unit as it was at that moment, and their meaning can depend on a setting. */
void sampler_update(struct sampler *sampler, struct history_writer *writer, const struct site *site,
                    const struct device *device, bool measure)
{
    const struct sampling in = {writer, site, device};
    describe_device(writer, site, device);
    follow_units(sampler, &in);
    for (size_t u = 0; u < sampler->unit_count; u++) {
        if (!device->units[u].present)
            continue;
        sampler->units[u].unreachable = unit_unreachable(device, &device->units[u]);
        bool changed = sample_states(&sampler->units[u], &in, &device->units[u]);
        sample_measurements(&sampler->units[u], &in, &device->units[u], measure, changed);
    }
    sample_missing_units(sampler, &in);
}

void sampler_free(struct sampler *sampler)
{
    for (size_t u = 0; u < sampler->unit_count; u++)
        free(sampler->units[u].points);
    free(sampler->units);
    free(sampler->missing);
    *sampler = (struct sampler){0};
}
