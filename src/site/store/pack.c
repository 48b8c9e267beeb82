/* Each function here has its counterpart in unpack.c. An index that may be absent is written one
 * higher, with 0 for none. Unless the whole site is packed, each part is preceded by a flag that
 * says whether it is included. */
#include "site/store/pack.h"

#include "site/missing.h"
#include "site/reading.h"
#include "site/store/fields.h"
#include "site/trend.h"

#include <string.h>

struct packer {
    const struct site *site;
    struct packed_parts *parts;
    struct byte_writer *out;
    bool whole;
    size_t next_part;
};

/* This runs over the whole site for each reader, so it takes eight bytes at a time. It has 64 bits
 * because a change that it missed would never reach the reader. */
static uint64_t checksum(uint64_t sum, const void *data, size_t size)
{
    const uint64_t odd = 0x9E3779B97F4A7C15U;
    const uint8_t *bytes = data;
    uint64_t word;
    for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        sum = ((sum ^ sum >> 32 ^ word) + 1) * odd;
    }
    while (size--)
        sum = ((sum ^ sum >> 32 ^ *bytes++) + 1) * odd;
    return sum;
}

/* Writes the flag of the next part, and returns whether the part must follow. */
static bool begin_part(struct packer *packer, uint64_t sum)
{
    struct packed_parts *parts = packer->parts;
    if (packer->whole)
        parts->checksums = memory_extend(parts->checksums, parts->count++, sizeof sum);
    bool changed = packer->whole || parts->checksums[packer->next_part] != sum;
    parts->checksums[packer->next_part++] = sum;
    if (!packer->whole)
        bytes_put_unsigned(packer->out, changed);
    return changed;
}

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

static void put_unit(struct packer *packer, const struct unit *unit)
{
    struct byte_writer *out = packer->out;
    uint64_t sum = checksum(0, unit, sizeof *unit);
    if (begin_part(packer, checksum(sum, unit->cells, unit->cell_count * sizeof *unit->cells))) {
        fields_put(out, PACKED_UNIT, unit);
        bytes_put_unsigned(out, (size_t)(unit->kind - unit->type->kinds));
        put_cells(out, packer->site, unit);
        put_events(out, unit->deferred, unit->deferred_count);
    }
    const struct trend *trend = packer->parts->only_present ? NULL : unit->trend;
    if (begin_part(packer, checksum(0, trend, trend ? trend_size(trend->series_count) : 0)))
        put_trend(out, trend);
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

static void put_device(struct packer *packer, const struct device *device)
{
    struct byte_writer *out = packer->out;
    if (packer->whole) {
        bytes_put_unsigned(out, device->line);
        bytes_put_text(out, device->map ? device->map->name : "");
        if (device->map)
            bytes_put_unsigned(out, fields_map_layout(device->map));
    }
    uint64_t sum = checksum(0, device->alarms, device->alarm_count * sizeof *device->alarms);
    if (begin_part(packer, checksum(sum, device, sizeof *device))) {
        fields_put(out, PACKED_DEVICE, device);
        bytes_put_unsigned(out, device->partner);
        bytes_put_unsigned(out, device->alarm_count);
        for (size_t i = 0; i < device->alarm_count; i++)
            put_alarm(out, device, &device->alarms[i]);
    }
    for (size_t u = 0; u < device->unit_count; u++)
        put_unit(packer, &device->units[u]);
}

static void put_missing(struct byte_writer *out, const struct missing_unit *missing)
{
    fields_put(out, PACKED_MISSING, missing);
    fields_put(out, PACKED_ALARM, &missing->alarm);
    bytes_put_unsigned(out, missing->alarm.device);
}

static uint64_t layout_of(const struct site *site)
{
    uint64_t sum = site->line_count;
    for (size_t i = 0; i < site->device_count; i++) {
        uintptr_t map = (uintptr_t)site->devices[i].map;
        sum = checksum(sum, &map, sizeof map);
    }
    return sum;
}

void site_pack(const struct site *site, struct packed_parts *parts, struct byte_writer *out)
{
    struct packer packer = {site, parts, out, !parts->count || parts->layout != layout_of(site), 0};
    parts->layout = layout_of(site);
    if (packer.whole)
        parts->count = 0;
    bytes_put_unsigned(out, PACK_FORMAT);
    bytes_put_unsigned(out, packer.whole);
    fields_put(out, PACKED_SITE, site);

    bytes_put_unsigned(out, site->line_count);
    for (size_t i = 0; i < site->line_count; i++) {
        if (begin_part(&packer, checksum(0, &site->lines[i], sizeof *site->lines)))
            put_line(out, &site->lines[i]);
    }
    bytes_put_unsigned(out, site->device_count);
    for (size_t i = 0; i < site->device_count; i++)
        put_device(&packer, &site->devices[i]);

    size_t event_count = parts->only_present ? 0 : site->event_count;
    if (begin_part(&packer, checksum(0, site->events, event_count * sizeof *site->events)))
        put_events(out, site->events, event_count);
    if (!begin_part(&packer,
                    checksum(0, site->missing, site->missing_count * sizeof *site->missing)))
        return;
    bytes_put_unsigned(out, site->missing_count);
    for (size_t i = 0; i < site->missing_count; i++)
        put_missing(out, &site->missing[i]);
}
