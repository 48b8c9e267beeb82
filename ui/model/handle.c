#include "ui/model/handle.h"

#include <stdlib.h>
#include <string.h>

struct handle handle_of(struct subject subject)
{
    if (!subject.unit)
        return (struct handle){0};
    return (struct handle){.ref = {.device = (size_t)(subject.device - subject.site->devices),
                                   .unit = (size_t)(subject.unit - subject.device->units)},
                           .map = subject.device->map,
                           .number = subject.unit->number};
}

bool handle_same(struct handle a, struct handle b)
{
    return a.map == b.map && a.ref.device == b.ref.device && a.ref.unit == b.ref.unit &&
           a.number == b.number;
}

bool handle_find(struct handle handle, const struct site *site, struct subject *out)
{
    if (!handle.map || handle.ref.device >= site->device_count)
        return false;
    const struct device *device = &site->devices[handle.ref.device];
    if (device->map != handle.map || handle.ref.unit >= device->unit_count)
        return false;
    *out = (struct subject){site, device, &device->units[handle.ref.unit]};
    return out->unit->present && out->unit->number == handle.number;
}

bool subject_next(struct subject *subject)
{
    const struct site *site = subject->site;
    struct unit_ref at = handle_of(*subject).ref;
    at.unit += subject->unit != NULL;
    for (; at.device < site->device_count; at.device++, at.unit = 0) {
        subject->device = &site->devices[at.device];
        for (; at.unit < subject->device->unit_count; at.unit++) {
            subject->unit = &subject->device->units[at.unit];
            if (unit_listed(subject->unit))
                return true;
        }
    }
    return false;
}

struct value subject_value(struct subject subject, const struct point *point)
{
    return unit_value(subject.site, subject.device, subject.unit, point);
}

static size_t position(const struct handles *set, struct handle handle)
{
    size_t i = 0;
    while (i < set->count && !handle_same(set->items[i], handle))
        i++;
    return i;
}

bool handles_have(const struct handles *set, struct handle handle)
{
    return position(set, handle) < set->count;
}

void handles_put(struct handles *set, struct handle handle, bool member)
{
    size_t at = position(set, handle);
    if (member && at == set->count) {
        set->items = memory_resize(set->items, set->count + 1, sizeof handle);
        set->items[set->count++] = handle;
    } else if (!member && at < set->count) {
        memmove(&set->items[at], &set->items[at + 1], (--set->count - at) * sizeof handle);
    }
}

void handles_clear(struct handles *set)
{
    free(set->items);
    *set = (struct handles){0};
}
