#include "site/alarm.h"

#include "base/text.h"
#include "site/missing.h"

#include <stdlib.h>

bool alarm_applies_to_unit(const struct unit *unit, const struct point *point)
{
    return point->severity && (!point->kind || point->kind == unit->kind || !unit->kind_known ||
                               unit->type->any_kind_alarms);
}

static int urgency(const struct alarm *alarm)
{
    if (!alarm->active)
        return 0;
    if (alarm_is_device_lost(alarm))
        return SEVERITY_FAULT + 1;
    return alarm->point && alarm->point->urgent ? SEVERITY_FAULT + 2 : (int)alarm->severity;
}

static int compare_alarms(const void *left, const void *right)
{
    const struct alarm *a = *(const struct alarm *const *)left,
                       *b = *(const struct alarm *const *)right;
    if (urgency(a) != urgency(b))
        return urgency(b) - urgency(a);
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    if (a->missing != b->missing)
        return a->missing - b->missing;
    return (a > b) - (a < b);
}

static void list_alarm(const struct alarm ***list, size_t *count, const struct alarm *alarm)
{
    if (!alarm_listed(alarm))
        return;
    *list = memory_extend(*list, *count, sizeof(struct alarm *));
    (*list)[(*count)++] = alarm;
}

const struct alarm **site_alarms(const struct site *site, size_t *count)
{
    const struct alarm **list = NULL;
    *count = 0;
    for (size_t d = 0; d < site->device_count; d++) {
        for (size_t i = 0; i < site->devices[d].alarm_count; i++)
            list_alarm(&list, count, &site->devices[d].alarms[i]);
    }
    for (size_t i = 0; i < site->missing_count; i++)
        list_alarm(&list, count, &site->missing[i].alarm);
    if (list)
        qsort(list, *count, sizeof(struct alarm *), compare_alarms);
    return list;
}

bool alarm_is_device_lost(const struct alarm *alarm)
{
    return !alarm->point && !alarm->missing;
}

const struct unit *alarm_unit(const struct site *site, const struct alarm *alarm)
{
    return alarm->point ? &site->devices[alarm->device].units[alarm->unit] : NULL;
}

const char *alarm_unit_name(const struct site *site, const struct alarm *alarm)
{
    if (alarm->missing)
        return alarm_missing_unit(alarm)->who.text;
    return alarm->point ? alarm_unit(site, alarm)->name : "";
}

void alarm_unit_id(const struct site *site, const struct alarm *alarm, char *out, size_t size)
{
    const struct device *device = &site->devices[alarm->device];
    if (alarm->point)
        unit_full_id(device, &device->units[alarm->unit], out, size);
    else if (alarm->missing)
        text_format(out, size, "%s%s", device->prefix, alarm_missing_unit(alarm)->id);
    else
        device_id(device, out, size);
}

void alarm_point_label(const struct point *point, const struct choice *choice, char *out,
                       size_t size)
{
    text_copy(out, size, point->alarm_label);
    if (choice && point->alarm_label == point->label)
        text_append(out, size, ": %s", choice->label);
}

void alarm_label(const struct site *site, const struct alarm *alarm, char *out, size_t size)
{
    static const char *const losses[] = {
        [DEVICE_CONNECTING] = "Contact was lost",
        [DEVICE_OK] = "Contact was lost",
        [DEVICE_NO_DATA] = "Gateway has lost its units",
        [DEVICE_SILENT] = "No answer from the device",
        [DEVICE_OFFLINE] = "The line is down",
        [DEVICE_PAUSED] = "Another master is on the bus",
        [DEVICE_BLANK] = "The device sends no data",
        [DEVICE_UNKNOWN] = "The device fits no map",
    };
    const struct point *point = alarm->point;
    const struct device *device = &site->devices[alarm->device];
    const char *loss = device->state == DEVICE_NO_DATA && device->map && device->map->no_data_label
                           ? device->map->no_data_label
                           : losses[device->state];
    if (point)
        alarm_point_label(point, alarm->choice, out, size);
    else
        text_copy(out, size, alarm->missing ? "Unit is missing" : loss);
}

void alarm_label_with_code(const struct site *site, const struct alarm *alarm, char *out,
                           size_t size)
{
    alarm_label(site, alarm, out, size);
    if (alarm->point && alarm->point->code)
        text_append(out, size, " (likely %s)", alarm->point->code);
}

const char *alarm_hint(const struct site *site, const struct alarm *alarm)
{
    if (alarm->missing)
        return alarm_missing_unit(alarm)->hint;
    if (!alarm->point)
        return site->devices[alarm->device].problem.text;
    return alarm->point->hint ? alarm->point->hint : "";
}
