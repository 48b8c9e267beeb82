#include "site/store/backfill.h"

#include "site/trend.h"
#include "site/writable.h"

#include <stdlib.h>
#include <string.h>

void past_trends_free(struct past_trends *trends)
{
    for (size_t i = 0; i < trends->count; i++)
        free(trends->items[i].trend);
    free(trends->items);
    *trends = (struct past_trends){0};
}

static const struct trend *find_trend(const struct past_trends *trends, const struct device *device,
                                      const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(device, unit, id, sizeof id);
    for (size_t i = 0; i < trends->count; i++) {
        if (trends->items[i].kind == unit->kind && strcmp(trends->items[i].unit, id) == 0)
            return trends->items[i].trend;
    }
    return NULL;
}

void backfill_trends(struct site *snapshot, const struct past_trends *trends, int64_t end_ms)
{
    for (size_t d = 0; trends->count && d < snapshot->device_count; d++) {
        struct device *device = &writable_devices(snapshot)[d];
        for (size_t u = 0; u < device->unit_count; u++) {
            struct unit *unit = &writable_units(device)[u];
            const struct trend *past =
                unit->present && unit->kind_known ? find_trend(trends, device, unit) : NULL;
            if (!past)
                continue;
            if (!unit->trend)
                unit->trend = trend_new(past->series_count, snapshot->now_ms);
            trend_fill_gaps(writable_trend(unit), past, end_ms / TREND_STEP_MS);
        }
    }
}

void backfill_alarm(struct site *snapshot, const struct alarm *alarm, time_t since)
{
    struct device *device = &writable_devices(snapshot)[alarm->device];
    if (alarm->missing)
        writable_missing(snapshot)[alarm_missing_unit(alarm) - snapshot->missing].alarm.since =
            since;
    else
        writable_alarms(device)[alarm - device->alarms].since = since;
}
