#include "site/pair.h"

#include "base/number.h"
#include "site/reading.h"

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

static struct unit *find_by_id(const struct device *device, const struct unit *like)
{
    const struct kind *kind = device->map ? map_kind(device->map, like->kind->id) : NULL;
    if (!kind || !kind->type->shared || like->slot >= type_slots(kind->type) ||
        like->outer >= type_parent_slots(kind->type))
        return NULL;
    struct unit *unit =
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

/* How the values of two gateways' systems compare. Each is worse than the one before. */
enum agreement {
    AGREE,
    AGREEMENT_UNREAD,
    DIFFER,
    STILL_DIFFER, /* both have been read again since the difference was first seen */
};

static enum agreement compare_point(const struct site *site, const struct device *one,
                                    const struct device *two, const struct unit *unit,
                                    const struct point *point)
{
    const struct unit *other = find_by_id(two, unit);
    const struct point *theirs = other ? kind_point(other->kind, point->key) : NULL;
    if (!theirs)
        return AGREE;
    struct value a = unit_value(site, one, unit, point), b = unit_value(site, two, other, theirs);
    if (a.quality == QUALITY_UNREAD || b.quality == QUALITY_UNREAD || a.has_raw != b.has_raw)
        return AGREEMENT_UNREAD;
    if (!a.has_raw || a.quality == QUALITY_STALE || b.quality == QUALITY_STALE ||
        codec_same(&a, &b) ||
        (value_known(&a) && value_known(&b) && fabs(a.number - b.number) <= point->pair_tolerance))
        return AGREE;
    int64_t oldest_ms = site->now_ms - (a.age_ms > b.age_ms ? a.age_ms : b.age_ms);
    return one->differs_ms && oldest_ms > one->differs_ms ? STILL_DIFFER : DIFFER;
}

static enum agreement compare_values(const struct site *site, const struct device *one,
                                     const struct device *two)
{
    enum agreement worst = AGREE;
    for (const struct unit *unit = one->units; unit < one->units + one->unit_count; unit++) {
        for (size_t i = 0; unit->present && unit->type->shared && i < unit->kind->point_count;
             i++) {
            const struct point *point = unit->kind->points[i];
            enum agreement agreement =
                point->pair_tolerance >= 0 ? compare_point(site, one, two, unit, point) : AGREE;
            worst = agreement > worst ? agreement : worst;
        }
    }
    return worst;
}

static bool are_neighbours(const struct device *one, const struct device *two)
{
    return one != two && one->line == two->line && one->pairing == PAIRING_AUTOMATIC &&
           two->pairing == PAIRING_AUTOMATIC;
}

bool pair_is_possible(const struct site *site, const struct device *device)
{
    for (size_t d = 0; d < site->device_count; d++) {
        if (are_neighbours(device, &site->devices[d]))
            return true;
    }
    return false;
}

static bool list_the_same(const struct device *one, const struct device *two)
{
    int first = first_number(one), second = first_number(two);
    return first >= 0 && second >= 0 && first != second && lists_all_of(one, two) &&
           lists_all_of(two, one);
}

/* The two gateways are read one after the other, so a value that has just changed differs for a
 * moment. That does not end a pair. */
static bool stay_paired(const struct site *site, struct device *one, const struct device *two)
{
    enum agreement agreement = compare_values(site, one, two);
    if (agreement < DIFFER)
        one->differs_ms = 0;
    else if (!one->differs_ms)
        one->differs_ms = site->now_ms;
    return agreement != STILL_DIFFER && list_the_same(one, two);
}

static void join(struct site *site, size_t a, size_t b)
{
    site->devices[a].paired = site->devices[b].paired = true;
    site->devices[a].partner = b;
    site->devices[b].partner = a;
    site->devices[a].differs_ms = 0;
}

void site_state_pair(struct site *site, size_t device, const char *prefix)
{
    struct device *one = &site->devices[device];
    for (size_t d = 0; prefix[0] && !one->paired && d < site->device_count; d++) {
        struct device *two = &site->devices[d];
        if (two != one && !two->paired && strcmp(two->prefix, prefix) == 0) {
            one->pairing = two->pairing = PAIRING_STATED;
            join(site, device, d);
        }
    }
}

static void update_pair(struct site *site, size_t a, size_t b)
{
    struct device *one = &site->devices[a], *two = &site->devices[b];
    if (!are_neighbours(one, two))
        return;
    if (one->paired && one->partner == b) {
        one->paired = two->paired = stay_paired(site, one, two);
    } else if (!one->paired && !two->paired && list_the_same(one, two) &&
               compare_values(site, one, two) == AGREE) {
        join(site, a, b);
    }
}

struct unit *pair_other_unit(const struct site *site, const struct device *device,
                             const struct unit *unit)
{
    return device->paired && unit->present && unit->type->shared
               ? find_by_id(&site->devices[device->partner], unit)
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

/* The later device of a pair is the twin, unless only the earlier is lost. An alarm that only the
 * twin reports is never hidden. */
static void mark(const struct site *site, struct device *device)
{
    const struct device *partner = &site->devices[device->partner];
    bool twin =
        device_lost(device) == device_lost(partner) ? device > partner : device_lost(device);
    for (size_t u = 0; u < device->unit_count; u++)
        device->units[u].twin = twin && pair_other_unit(site, device, &device->units[u]);
    for (size_t i = 0; i < device->alarm_count; i++)
        device->alarms[i].twin =
            twin && device->alarms[i].active && pair_other_reports(site, &device->alarms[i]);
}

void site_mark_twins(struct site *site)
{
    for (size_t a = 0; a < site->device_count; a++) {
        for (size_t b = a + 1; b < site->device_count; b++)
            update_pair(site, a, b);
    }
    for (size_t d = 0; d < site->device_count; d++)
        mark(site, &site->devices[d]);
}
