#include "site/pair.h"

#include <string.h>

const struct unit *pair_find_copy(const struct device *device, const struct unit *like)
{
    const struct kind *kind = device->map ? map_kind(device->map, like->kind->id) : NULL;
    if (!kind || !kind->type->shared || like->slot >= type_slots(kind->type) ||
        like->parent_slot >= type_parent_slots(kind->type))
        return NULL;
    const struct unit *unit =
        &device->units[device_unit_index(device, kind->type, like->slot, like->parent_slot)];
    return unit->present ? unit : NULL;
}

bool pair_candidates(const struct device *one, const struct device *two)
{
    return one != two && one->line == two->line && one->pairing == PAIRING_AUTOMATIC &&
           two->pairing == PAIRING_AUTOMATIC;
}

bool pair_is_possible(const struct site *site, const struct device *device)
{
    for (size_t d = 0; d < site->device_count; d++) {
        if (pair_candidates(device, &site->devices[d]))
            return true;
    }
    return false;
}

const struct unit *pair_other_unit(const struct site *site, const struct device *device,
                                   const struct unit *unit)
{
    return device->paired && unit->present && unit->type->shared
               ? pair_find_copy(&site->devices[device->partner], unit)
               : NULL;
}

bool pair_other_reports(const struct site *site, const struct alarm *alarm)
{
    const struct device *device = &site->devices[alarm->device];
    const struct device *partner = &site->devices[device->partner];
    const struct unit *unit =
        alarm->point ? pair_other_unit(site, device, &device->units[alarm->unit]) : NULL;
    for (size_t i = 0; unit && i < partner->alarm_count; i++) {
        const struct alarm *other = &partner->alarms[i];
        if (other->active && other->point && &partner->units[other->unit] == unit &&
            strcmp(other->point->key, alarm->point->key) == 0)
            return true;
    }
    return false;
}
