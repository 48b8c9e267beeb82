/* A site with more units than one gateway holds has two, which number their units from different
 * starts and both list the same systems. One of the two lists is marked as the twin. */
#include "site/update.h"

#include <stdlib.h>
#include <string.h>

/* Where the device's own numbering starts; -1 if it has none or no units. */
static int first_number(const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit->present && unit->type->first_from)
            return unit->number - unit->slot;
    }
    return -1;
}

static const struct unit *find_by_id(const struct device *device, const struct unit *like)
{
    const struct kind *kind = map_kind(device->map, like->kind->id);
    if (!kind || !kind->type->shared || like->slot >= type_slots(kind->type) ||
        like->outer >= type_outers(kind->type))
        return NULL;
    const struct unit *unit =
        &device->units[device_unit_index(device, kind->type, like->slot, like->outer)];
    return unit->present ? unit : NULL;
}

static bool lists_all_of(const struct device *device, const struct device *other)
{
    for (size_t u = 0; u < other->unit_count; u++) {
        const struct unit *unit = &other->units[u];
        if (unit->present && unit->type->shared && !unit->type->parent && !find_by_id(device, unit))
            return false;
    }
    return true;
}

static bool reports(const struct device *device, const struct unit *unit, const struct alarm *like)
{
    for (size_t i = 0; unit && i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        if (alarm->active && alarm->point && &device->units[alarm->unit] == unit &&
            strcmp(alarm->point->key, like->point->key) == 0)
            return true;
    }
    return false;
}

/* An alarm that only the twin reports is never hidden. */
static void mark(const struct device *shown, const struct device *twin)
{
    for (size_t u = 0; u < twin->unit_count; u++) {
        struct unit *unit = &twin->units[u];
        unit->twin = unit->present && unit->type->shared && find_by_id(shown, unit);
    }
    for (size_t i = 0; i < twin->alarm_count; i++) {
        struct alarm *alarm = &twin->alarms[i];
        alarm->twin = alarm->point && twin->units[alarm->unit].twin &&
                      reports(shown, find_by_id(shown, &twin->units[alarm->unit]), alarm);
    }
}

/* `firsts` has -1 for the devices that are not free to pair. */
static void pair_up(struct site *site, int *firsts, bool same_line)
{
    for (size_t a = 0; a < site->device_count; a++) {
        for (size_t b = a + 1; firsts[a] >= 0 && b < site->device_count; b++) {
            const struct device *one = &site->devices[a], *two = &site->devices[b];
            if (firsts[b] < 0 || firsts[a] == firsts[b] || (same_line && one->line != two->line) ||
                !lists_all_of(one, two) || !lists_all_of(two, one))
                continue;
            bool swap = device_lost(one) && !device_lost(two);
            mark(swap ? two : one, swap ? one : two);
            firsts[a] = firsts[b] = -1;
        }
    }
}

void site_mark_twins(struct site *site)
{
    if (site->device_count < 2)
        return;
    int *firsts = memory_new(site->device_count, sizeof *firsts);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        firsts[d] = first_number(device);
        for (size_t u = 0; u < device->unit_count; u++)
            device->units[u].twin = false;
        for (size_t i = 0; i < device->alarm_count; i++)
            device->alarms[i].twin = false;
    }
    pair_up(site, firsts, true);
    pair_up(site, firsts, false);
    free(firsts);
}
