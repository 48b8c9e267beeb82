/* Each function here has its counterpart in unpack.c. An index that may be absent is written one
 * higher, with 0 for none. */
#include "site/store/pack.h"

#include "site/missing.h"
#include "site/reading.h"
#include "site/store/fields.h"
#include "site/trend.h"

static void put_line(struct byte_writer *out, const struct line *line)
{
    fields_put(out, PACKED_LINE, line);
    for (size_t i = 0; i < TRAFFIC_FRAMES && i < line->traffic.frame_count; i++)
        fields_put(out, PACKED_FRAME, &line->traffic.frames[i]);
}

static void put_events(struct byte_writer *out, const struct event *events, size_t count)
{
    bytes_put_unsigned(out, count);
    for (size_t i = 0; i < count; i++)
        fields_put(out, PACKED_EVENT, &events[i]);
}

static unsigned flags_of(const struct cell *cell)
{
    return cell->state | (unsigned)cell->failures << PACKED_FAILURES_SHIFT |
           (cell->was_served ? PACKED_WAS_SERVED : 0U) |
           (cell->written_by_us ? PACKED_WRITTEN_BY_US : 0U);
}

/* The empty cells at the end are left out. A cell's age is written, which is shorter than its
 * tick. */
static void put_cells(struct byte_writer *out, const struct site *site, const struct unit *unit)
{
    size_t count = unit->cell_count;
    while (count && !flags_of(&unit->cells[count - 1]))
        count--;
    bytes_put_unsigned(out, count);
    bytes_put_unsigned(out, unit->unknown_bits != NULL);
    for (size_t i = 0; i < count; i++) {
        const struct cell *cell = &unit->cells[i];
        bytes_put_unsigned(out, flags_of(cell));
        if (cell->state != CELL_UNREAD)
            bytes_put_unsigned(out, (uint64_t)(cell_age_ms(site, cell) / CELL_TICK_MS));
        if (cell->state == CELL_READ)
            bytes_put_unsigned(out, cell->raw);
        if (unit->unknown_bits)
            bytes_put_unsigned(out, unit->unknown_bits[i]);
    }
}

static void put_trend(struct byte_writer *out, const struct trend *trend)
{
    bytes_put_unsigned(out, trend ? (uint64_t)trend->step + 1 : 0);
    for (size_t series = 0; trend && series < trend->series_count; series++) {
        for (size_t i = 0; i < TREND_SAMPLES; i++)
            bytes_put_unsigned(out, trend->samples[series][i]);
    }
}

static void put_unit(struct byte_writer *out, const struct site *site, const struct unit *unit)
{
    fields_put(out, PACKED_UNIT, unit);
    bytes_put_unsigned(out, (size_t)(unit->kind - unit->type->kinds));
    put_cells(out, site, unit);
    put_trend(out, unit->trend);
    put_events(out, unit->deferred, unit->deferred_count);
}

static void put_alarm(struct byte_writer *out, const struct device *device,
                      const struct alarm *alarm)
{
    fields_put(out, PACKED_ALARM, alarm);
    bytes_put_unsigned(out, alarm->point ? alarm->unit + 1 : 0);
    if (!alarm->point)
        return;
    bytes_put_unsigned(out, (size_t)(alarm->point - device->units[alarm->unit].type->points));
    bytes_put_unsigned(out,
                       alarm->choice ? (size_t)(alarm->choice - alarm->point->choices) + 1 : 0);
}

static void put_device(struct byte_writer *out, const struct site *site,
                       const struct device *device)
{
    fields_put(out, PACKED_DEVICE, device);
    bytes_put_unsigned(out, device->line);
    bytes_put_unsigned(out, device->partner);
    bytes_put_text(out, device->map ? device->map->name : "");
    if (device->map)
        bytes_put_unsigned(out, fields_map_layout(device->map));
    for (size_t u = 0; u < device->unit_count; u++)
        put_unit(out, site, &device->units[u]);
    bytes_put_unsigned(out, device->alarm_count);
    for (size_t i = 0; i < device->alarm_count; i++)
        put_alarm(out, device, &device->alarms[i]);
}

static void put_missing(struct byte_writer *out, const struct missing_unit *missing)
{
    fields_put(out, PACKED_MISSING, missing);
    fields_put(out, PACKED_ALARM, &missing->alarm);
    bytes_put_unsigned(out, missing->alarm.device);
}

void site_pack(const struct site *site, struct byte_writer *out)
{
    bytes_put_unsigned(out, PACK_FORMAT);
    fields_put(out, PACKED_SITE, site);
    bytes_put_unsigned(out, site->line_count);
    for (size_t i = 0; i < site->line_count; i++)
        put_line(out, &site->lines[i]);
    bytes_put_unsigned(out, site->device_count);
    for (size_t i = 0; i < site->device_count; i++)
        put_device(out, site, &site->devices[i]);
    put_events(out, site->events, site->event_count);
    bytes_put_unsigned(out, site->missing_count);
    for (size_t i = 0; i < site->missing_count; i++)
        put_missing(out, &site->missing[i]);
}
