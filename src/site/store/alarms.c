/* Keeps a device's list of alarms up to date with its cells, and logs their raising and
 * clearing. */
#include "site/store/internal.h"

#include "site/alarm.h"
#include "site/discovery.h"
#include "site/pair.h"
#include "site/verdict.h"

#include <stdlib.h>
#include <string.h>

struct alarm_list {
    struct alarm *items;
    size_t count;
};

static void append(struct alarm_list *list, const struct alarm *alarm)
{
    list->items = memory_extend(list->items, list->count, sizeof *alarm);
    list->items[list->count++] = *alarm;
}

static void note_if_tried(void *context, const struct unit *unit, size_t cell)
{
    *(bool *)context |= unit->cells[cell].state != CELL_UNREAD || unit->cells[cell].failures;
}

/* An alarm is reported with its unit's id, which depends on the kind. So it waits while the kind is
 * about to be read. If that read fails or will never be made, the alarm is reported without it. */
static bool kind_will_be_read(const struct site *site, const struct device *device,
                              const struct unit *unit)
{
    bool failed = device_lost(device) || !site->features.live;
    if (!unit->kind_known)
        discovery_kind_cells(site, device, unit, note_if_tried, &failed);
    return !unit->kind_known && !failed;
}

static void find_in_unit(const struct site *site, struct device *device, size_t index,
                         struct alarm_list *found)
{
    struct unit *unit = &writable_units(device)[index];
    size_t before = found->count;
    for (const struct point *point = unit->type->points;
         point < unit->type->points + unit->type->point_count; point++) {
        /* A clear flag is by far the most common case, and needs no decoding. */
        if (!alarm_applies_to_unit(unit, point) ||
            (point->encoding == ENCODING_FLAG && !unit->cells[point->cell].raw))
            continue;
        struct value value = unit_unchecked_value(site, device, unit, point);
        if (codec_is_alarm(point, &value))
            append(found, &(struct alarm){.device = (size_t)(device - site->devices),
                                          .unit = index,
                                          .point = point,
                                          .choice = value.choice,
                                          .severity = point->severity,
                                          .active = true,
                                          .stale = unit_point_stale(site, device, unit, point)});
    }
    unit->alarm_awaits_kind = found->count > before && kind_will_be_read(site, device, unit);
    if (unit->alarm_awaits_kind)
        found->count = before;
}

static bool folds_into(const struct alarm *alarm, const struct alarm *other)
{
    bool same = strcmp(alarm->point->key, other->point->key) == 0 && alarm->unit == other->unit;
    return point_folds_into(alarm->point, other->point, same) &&
           other->severity >= alarm->severity && (alarm->stale || !other->stale);
}

/* Deactivates the alarms that another makes redundant. An alarm folds only into an active one, so
 * of two alarms that fold into each other, the first remains. */
static void fold(const struct device *device, struct alarm_list *found)
{
    for (size_t i = found->count; i-- > 0;) {
        struct alarm *alarm = &found->items[i];
        for (size_t j = 0; alarm->active && j < found->count; j++) {
            const struct alarm *other = &found->items[j];
            if (j != i && other->active &&
                (other->unit == alarm->unit || device->units[other->unit].parent == alarm->unit))
                alarm->active = !folds_into(alarm, other);
        }
    }
}

static int compare(const struct alarm *a, const struct alarm *b)
{
    if (a->unit != b->unit)
        return a->unit < b->unit ? -1 : 1;
    return (a->point > b->point) - (a->point < b->point);
}

static void announce(struct site *site, const struct device *device, struct alarm *alarm,
                     bool raised)
{
    char text[sizeof site->events->text] = EVENT_CONTACT_TEXT;
    const struct unit *unit = alarm_unit(site, alarm);
    if (alarm->announced == raised)
        return;
    alarm->announced = raised;
    if (unit)
        alarm_label_with_code(site, alarm, text, sizeof text);
    enum event_type begins = unit ? EVENT_RAISED : EVENT_LOST,
                    ends = unit ? EVENT_CLEARED : EVENT_BACK;
    struct event_subject subject = {device, unit ? unit->id : NULL,
                                    unit ? alarm->point->key : NULL};
    events_add(site, subject, raised ? begins : ends, alarm->severity, text);
}

static bool has_reading(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point)
{
    struct value value = unit_unchecked_value(site, device, unit, point);
    return value.has_raw && value.quality != QUALITY_UNREAD;
}

/* An empty slot reads as zeros. So a clear bit ends an alarm only after the unit's presence has
 * been read again. */
static bool presence_read_since(const struct site *site, const struct unit *unit,
                                const struct point *point)
{
    int64_t age_ms = cell_age_ms(site, &unit->cells[point->cell]);
    for (size_t i = 0; i < unit->cell_count; i++) {
        if (unit->type->cells[i].presence && unit->cells[i].state == CELL_READ &&
            cell_age_ms(site, &unit->cells[i]) > age_ms)
            return false;
    }
    return true;
}

/* hide(), update_found() and update_not_found() update an entry of the old list, and return whether
 * to keep it. */
static bool hide(struct alarm *alarm)
{
    alarm->active = alarm->stale = false;
    alarm->hidden = true;
    return alarm->announced;
}

/* A unit's general fault may be read before its parts' faults, into one of which it then folds. It
 * is shown at once, but gets no event until they are read. */
static bool awaits_parts(const struct site *site, const struct device *device,
                         const struct alarm *alarm)
{
    if (!alarm->point || !alarm->point->folds_into || device->first_read_done || device->paired)
        return false;
    for (const struct unit *part = device->units; part < device->units + device->unit_count;
         part++) {
        if (part->parent == alarm->unit &&
            (part->presence == TRUTH_UNKNOWN ||
             (part->present && !unit_alarms_known(site, device, part))))
            return true;
    }
    return false;
}

static bool update_found(struct site *site, const struct device *device, struct alarm *alarm,
                         const struct alarm *now)
{
    if (!now->active)
        return hide(alarm); /* it has folded into another */
    bool begins = (!alarm->active && !alarm->announced) || alarm->choice != now->choice;
    if (begins)
        announce(site, device, alarm, false);
    alarm->active = true;
    alarm->hidden = false;
    alarm->stale = now->stale;
    alarm->choice = now->choice;
    if (begins) {
        alarm->count++;
        alarm->since = site->time;
    }
    if ((begins || !device->paired) && !alarm->announced && !awaits_parts(site, device, alarm))
        announce(site, device, alarm, !pair_other_reports(site, alarm));
    return true;
}

static bool update_not_found(struct site *site, const struct device *device, struct alarm *alarm)
{
    const struct unit *unit = alarm_unit(site, alarm);
    if (unit && !unit->present)
        return hide(alarm);
    bool applies = !unit || alarm_applies_to_unit(unit, alarm->point);
    if (!alarm->active && !alarm->announced)
        return applies;
    if (unit && applies && !has_reading(site, device, unit, alarm->point)) {
        alarm->stale = alarm->active; /* without a reading it cannot be called cleared */
        return true;
    }
    if (unit && applies && !presence_read_since(site, unit, alarm->point))
        return true;
    bool shown = applies && alarm->announced && !alarm->hidden;
    announce(site, device, alarm, false);
    alarm->active = alarm->stale = false;
    alarm->since = site->time;
    return shown;
}

/* Both lists are sorted by unit and point. */
static void merge(struct site *site, struct device *device, const struct alarm_list *found)
{
    struct alarm_list merged = {0};
    for (size_t o = 0, n = 0; o < device->alarm_count || n < found->count;) {
        int order = o == device->alarm_count ? 1
                    : n == found->count      ? -1
                                             : compare(&device->alarms[o], &found->items[n]);
        struct alarm alarm = order <= 0 ? device->alarms[o++] : found->items[n];
        alarm.active &= order <= 0; /* a new one begins as not active */
        if (order >= 0 ? update_found(site, device, &alarm, &found->items[n++])
                       : update_not_found(site, device, &alarm))
            append(&merged, &alarm);
    }
    free(writable_alarms(device));
    device->alarms = merged.items;
    device->alarm_count = merged.count;
}

bool alarms_update(struct site *site, struct device *device)
{
    struct alarm_list found = {0};
    bool began_to_wait = false;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        bool was_waiting = unit->alarm_awaits_kind;
        if (unit->present)
            find_in_unit(site, device, u, &found);
        began_to_wait |= unit->alarm_awaits_kind && !was_waiting;
    }
    fold(device, &found);
    if (device_lost(device))
        append(&found, &(struct alarm){.device = (size_t)(device - site->devices),
                                       .unit = SITE_NO_UNIT,
                                       .severity = SEVERITY_FAULT,
                                       .active = true});
    merge(site, device, &found);
    free(found.items);
    return began_to_wait;
}

void alarms_drop_unit(struct device *device, const struct unit *unit)
{
    size_t kept = 0;
    for (size_t i = 0; i < device->alarm_count; i++) {
        if (device->alarms[i].unit != (size_t)(unit - device->units))
            writable_alarms(device)[kept++] = device->alarms[i];
    }
    device->alarm_count = kept;
}

static void raise_severity(struct site *site, const struct unit *unit, enum severity severity)
{
    if (unit && severity > unit->severity)
        writable_unit(site, unit)->severity = severity;
}

void alarms_update_severities(struct site *site)
{
    for (size_t d = 0; d < site->device_count; d++) {
        struct device *device = &writable_devices(site)[d];
        for (size_t u = 0; u < device->unit_count; u++)
            writable_units(device)[u].severity = SEVERITY_NONE;
    }
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        for (size_t i = 0; i < device->alarm_count; i++) {
            const struct alarm *alarm = &device->alarms[i];
            if (!alarm->active || !alarm->point)
                continue;
            const struct unit *unit = &device->units[alarm->unit];
            raise_severity(site, unit, alarm->severity);
            if (!unit_listed(unit))
                raise_severity(site, pair_other_unit(site, device, unit), alarm->severity);
        }
    }
}

void alarms_acknowledge(struct site *site)
{
    for (size_t d = 0; d < site->device_count; d++) {
        struct device *device = &writable_devices(site)[d];
        size_t kept = 0;
        for (size_t i = 0; i < device->alarm_count; i++) {
            if (device->alarms[i].active || device->alarms[i].hidden)
                writable_alarms(device)[kept++] = device->alarms[i];
        }
        device->alarm_count = kept;
    }
}
