#include "ui/model/unit_key.h"

#include "site/condition.h"

#include <stdlib.h>
#include <string.h>

struct unit_key unit_key_of(struct located_unit located)
{
    if (!located.unit)
        return (struct unit_key){0};
    return (struct unit_key){.ref = {.device = (size_t)(located.device - located.site->devices),
                                     .unit = (size_t)(located.unit - located.device->units)},
                             .map = located.device->map,
                             .number = located.unit->number};
}

bool unit_key_equal(struct unit_key a, struct unit_key b)
{
    return a.map == b.map && a.ref.device == b.ref.device && a.ref.unit == b.ref.unit &&
           a.number == b.number;
}

bool unit_key_locate(struct unit_key key, const struct site *site, struct located_unit *out)
{
    if (!key.map || key.ref.device >= site->device_count)
        return false;
    const struct device *device = &site->devices[key.ref.device];
    if (device->map != key.map || key.ref.unit >= device->unit_count)
        return false;
    *out = (struct located_unit){site, device, &device->units[key.ref.unit]};
    return out->unit->present && out->unit->number == key.number;
}

bool located_unit_next(struct located_unit *located)
{
    const struct site *site = located->site;
    struct unit_ref at = unit_key_of(*located).ref;
    at.unit += located->unit != NULL;
    for (; at.device < site->device_count; at.device++, at.unit = 0) {
        located->device = &site->devices[at.device];
        for (; at.unit < located->device->unit_count; at.unit++) {
            located->unit = &located->device->units[at.unit];
            if (unit_listed(located->unit))
                return true;
        }
    }
    return false;
}

struct value located_unit_value(struct located_unit located, const struct point *point)
{
    return unit_trusted_value(located.site, located.device, located.unit, point);
}

struct located_unit located_unit_owner(struct located_unit located)
{
    located.unit = located.unit ? unit_owner(located.site, located.device, located.unit) : NULL;
    return located;
}

bool unit_same_system(const struct unit *listed, const struct unit *other)
{
    return other &&
           (other == listed || (!unit_listed(other) && strcmp(other->id, listed->id) == 0));
}

static size_t index_of(const struct unit_set *set, struct unit_key key)
{
    size_t i = 0;
    while (i < set->count && !unit_key_equal(set->items[i], key))
        i++;
    return i;
}

bool unit_set_contains(const struct unit_set *set, struct unit_key key)
{
    return index_of(set, key) < set->count;
}

void unit_set_put(struct unit_set *set, struct unit_key key, bool member)
{
    size_t at = index_of(set, key);
    if (member && at == set->count) {
        set->items = memory_resize(set->items, set->count + 1, sizeof key);
        set->items[set->count++] = key;
    } else if (!member && at < set->count) {
        memmove(&set->items[at], &set->items[at + 1], (--set->count - at) * sizeof key);
    }
}

void unit_set_clear(struct unit_set *set)
{
    free(set->items);
    *set = (struct unit_set){0};
}
