/* Keeps a device's list of alarms in step with its cells. */
#include "site/update.h"

#include "site/verdict.h"

#include <fnmatch.h>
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

static void note_failure(void *context, const struct unit *unit, size_t cell)
{
    *(bool *)context |= unit->cells[cell].state != CELL_UNREAD || unit->cells[cell].raw > 0;
}

/* An alarm waits a moment for the unit's kind, which its id shows, but is never hidden for it. */
static bool kind_is_coming(const struct site *site, const struct device *device,
                           const struct unit *unit)
{
    bool failed = device_lost(device) || site->saved;
    if (!unit->kind_known)
        unit_kind_needs(site, device, unit, note_failure, &failed);
    return !unit->kind_known && !failed;
}

static void find_in_unit(const struct site *site, const struct device *device, size_t index,
                         struct alarm_list *found)
{
    struct unit *unit = &device->units[index];
    size_t before = found->count;
    for (const struct point *point = unit->type->points;
         point < unit->type->points + unit->type->point_count; point++) {
        /* A clear flag is by far the most common case, and needs no decoding. */
        if (!unit_heeds(unit, point) ||
            (point->encoding == ENCODING_FLAG && !unit->cells[point->cell].raw))
            continue;
        struct value value = unit_face_value(site, device, unit, point);
        if (codec_is_alarm(point, &value))
            append(found, &(struct alarm){.device = (size_t)(device - site->devices),
                                          .unit = index,
                                          .point = point,
                                          .choice = value.choice,
                                          .severity = point->severity,
                                          .active = true,
                                          .stale = unit_point_stale(site, device, unit, point)});
    }
    unit->suspect = found->count > before && kind_is_coming(site, device, unit);
    if (unit->suspect)
        found->count = before;
}

static bool folds_into(const struct alarm *alarm, const struct alarm *other)
{
    bool matches = strcmp(alarm->point->key, other->point->key) == 0 && alarm->unit == other->unit;
    for (const char **pattern = alarm->point->folds_into; pattern && *pattern; pattern++) {
        bool exclude = **pattern == '!';
        if (fnmatch(*pattern + exclude, other->point->key, 0) == 0)
            matches = !exclude;
    }
    return matches && other->severity >= alarm->severity && (alarm->stale || !other->stale);
}

/* An alarm folds only into one that still stands, so one always remains: of two that fold into
 * each other, the first. */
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

static void announce(struct site *site, const struct device *device, const struct alarm *alarm)
{
    char words[sizeof site->events->text];
    const struct unit *unit = alarm_unit(site, alarm);
    if (unit && unit->twin)
        return;
    if (unit)
        alarm_words(site, alarm, words, sizeof words);
    enum event_type raised = unit ? EVENT_RAISED : EVENT_LOST,
                    cleared = unit ? EVENT_CLEARED : EVENT_BACK;
    site_add_event(site, device, unit, alarm->active ? raised : cleared, alarm->severity,
                   unit ? words : "Contact with the device");
}

static bool has_reading(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point)
{
    struct value value = unit_face_value(site, device, unit, point);
    return value.has_raw && value.quality != QUALITY_UNREAD;
}

/* Joins what was known of an alarm with how it is found now; either may be NULL. One that is
 * found but not active has folded into another, and leaves no trace. */
static void carry_over(struct site *site, const struct device *device, const struct alarm *old,
                       const struct alarm *now, struct alarm_list *merged)
{
    struct alarm alarm = now ? *now : *old;
    const struct unit *unit = alarm_unit(site, &alarm);
    bool was_active = old && old->active;
    if (now ? !now->active : unit && (!unit_listed(unit) || !unit_heeds(unit, alarm.point)))
        return;
    if (!now && was_active && unit && !has_reading(site, device, unit, alarm.point)) {
        alarm.stale = true; /* nothing says that it has cleared */
        append(merged, &alarm);
        return;
    }
    alarm.active = now != NULL;
    alarm.stale &= alarm.active;
    alarm.count = (old ? old->count : 0) + (alarm.active && !was_active);
    alarm.since = old && alarm.active == was_active ? old->since : site->time;
    if (alarm.active != was_active)
        announce(site, device, &alarm);
    append(merged, &alarm);
}

static void merge(struct site *site, struct device *device, const struct alarm_list *found)
{
    struct alarm_list merged = {0};
    for (size_t o = 0, n = 0; o < device->alarm_count || n < found->count;) {
        int order = o == device->alarm_count ? 1
                    : n == found->count      ? -1
                                             : compare(&device->alarms[o], &found->items[n]);
        const struct alarm *old = order <= 0 ? &device->alarms[o++] : NULL;
        const struct alarm *now = order >= 0 ? &found->items[n++] : NULL;
        carry_over(site, device, old, now, &merged);
    }
    free(device->alarms);
    device->alarms = merged.items;
    device->alarm_count = merged.count;
}

bool device_find_alarms(struct site *site, struct device *device)
{
    struct alarm_list found = {0};
    bool new_suspect = false;
    for (size_t u = 0; u < device->unit_count; u++) {
        struct unit *unit = &device->units[u];
        bool was_suspect = unit->suspect;
        if (unit->present)
            find_in_unit(site, device, u, &found);
        new_suspect |= unit->suspect && !was_suspect;
        unit->severity = SEVERITY_NONE;
    }
    fold(device, &found);
    if (device_lost(device))
        append(&found, &(struct alarm){.device = (size_t)(device - site->devices),
                                       .unit = SITE_NO_UNIT,
                                       .severity = SEVERITY_FAULT,
                                       .active = true});
    merge(site, device, &found);
    free(found.items);

    for (size_t i = 0; i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        if (alarm->active && alarm->point && alarm->severity > device->units[alarm->unit].severity)
            device->units[alarm->unit].severity = alarm->severity;
    }
    return new_suspect;
}

void site_acknowledge(struct site *site)
{
    for (size_t d = 0; d < site->device_count; d++) {
        struct device *device = &site->devices[d];
        size_t kept = 0;
        for (size_t i = 0; i < device->alarm_count; i++) {
            if (device->alarms[i].active)
                device->alarms[kept++] = device->alarms[i];
        }
        device->alarm_count = kept;
    }
}
