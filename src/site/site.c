#include "site/site.h"

#include "base/text.h"

const struct device *site_device_of(const struct site *site, const struct unit *unit)
{
    const struct device *device = site->devices;
    while ((uintptr_t)unit - (uintptr_t)device->units >= device->unit_count * sizeof *unit)
        device++;
    return device;
}

bool site_first_read_done(const struct site *site, double *progress)
{
    bool done = true;
    *progress = 0;
    for (size_t i = 0; i < site->device_count; i++) {
        done &= site->devices[i].first_read_done;
        *progress += site->devices[i].progress / (double)site->device_count;
    }
    return done;
}

size_t device_unit_index(const struct device *device, const struct unit_type *type, int slot,
                         int parent_slot)
{
    size_t index = (size_t)parent_slot * (size_t)type_slots(type) + (size_t)slot;
    for (const struct unit_type *before = device->map->types; before < type; before++)
        index += (size_t)type_slots(before) * (size_t)type_parent_slots(before);
    return index;
}

bool device_lost(const struct device *device)
{
    return device->state != DEVICE_OK && device->state != DEVICE_CONNECTING;
}

void device_id(const struct device *device, char *out, size_t size)
{
    bool lone = device->map && !device->map->types[0].count;
    text_format(out, size, "%s%s", device->prefix,
                lone ? device->map->types[0].kinds[0].id : "device");
}

void unit_full_id(const struct device *device, const struct unit *unit, char *out, size_t size)
{
    text_format(out, size, "%s%s", device->prefix, unit->id);
}

bool unit_listed(const struct unit *unit)
{
    return unit->present && !unit->duplicate;
}

bool alarm_listed(const struct alarm *alarm)
{
    return !alarm->hidden && !alarm->duplicate;
}

const char *device_state_name(enum device_state state)
{
    static const char *const names[] = {
        [DEVICE_CONNECTING] = "connecting", [DEVICE_OK] = "ok",
        [DEVICE_NO_DATA] = "no-data",       [DEVICE_SILENT] = "silent",
        [DEVICE_OFFLINE] = "offline",       [DEVICE_PAUSED] = "paused",
        [DEVICE_BLANK] = "blank",           [DEVICE_UNKNOWN] = "unknown",
    };
    return names[state];
}

const char *event_type_name(enum event_type type)
{
    static const char *const names[] = {
        [EVENT_RAISED] = "raised", [EVENT_CLEARED] = "cleared", [EVENT_LOST] = "lost",
        [EVENT_BACK] = "back",     [EVENT_CHANGED] = "changed", [EVENT_GAP] = "gap",
    };
    return names[type];
}
