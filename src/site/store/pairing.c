/* Makes and ends pairs of gateways (see pair.h), and marks what both of them report. */
#include "site/store/internal.h"

#include "base/number.h"
#include "site/pair.h"
#include "site/reading.h"

#include <string.h>

/* The number at which the device says that its units start; -1 if it does not say or has no
 * units. */
static int first_number(const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit->present && unit->type->first_from)
            return unit->number - unit->slot;
    }
    return -1;
}

static bool lists_all_of(const struct device *device, const struct device *other)
{
    for (size_t u = 0; u < other->unit_count; u++) {
        const struct unit *unit = &other->units[u];
        if (unit->present && unit->type->shared && !unit->type->parent &&
            !pair_find_copy(device, unit))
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
    const struct unit *other = pair_find_copy(two, unit);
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
    return one->differing_since_ms && oldest_ms > one->differing_since_ms ? STILL_DIFFER : DIFFER;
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

static bool list_same_systems(const struct device *one, const struct device *two)
{
    int first = first_number(one), second = first_number(two);
    return first >= 0 && second >= 0 && first != second && lists_all_of(one, two) &&
           lists_all_of(two, one);
}

/* The two gateways are read one after the other, so a value that has just changed differs for a
 * moment. A pair ends only if the difference is still there after both have been read again. */
static bool stay_paired(const struct site *site, struct device *one, const struct device *two)
{
    enum agreement agreement = compare_values(site, one, two);
    if (agreement < DIFFER)
        one->differing_since_ms = 0;
    else if (!one->differing_since_ms)
        one->differing_since_ms = site->now_ms;
    return agreement != STILL_DIFFER && list_same_systems(one, two);
}

static void join(struct site *site, size_t a, size_t b)
{
    struct device *devices = writable_devices(site);
    devices[a].paired = devices[b].paired = true;
    devices[a].partner = b;
    devices[b].partner = a;
    devices[a].differing_since_ms = 0;
}

void store_set_partner(struct store *store, const struct device *device, const char *prefix)
{
    struct site *site = &store->site;
    struct device *one = writable_device(site, device);
    for (size_t d = 0; prefix[0] && !one->paired && d < site->device_count; d++) {
        struct device *two = &writable_devices(site)[d];
        if (two != one && !two->paired && strcmp(two->prefix, prefix) == 0) {
            one->pairing = two->pairing = PAIRING_STATED;
            join(site, (size_t)(one - site->devices), d);
        }
    }
}

void store_forbid_automatic_pairing(struct store *store, const struct device *device)
{
    writable_device(&store->site, device)->pairing = PAIRING_STATED;
}

static void update_pair(struct site *site, size_t a, size_t b)
{
    struct device *one = &writable_devices(site)[a], *two = &writable_devices(site)[b];
    if (!pair_candidates(one, two))
        return;
    if (one->paired && one->partner == b) {
        one->paired = two->paired = stay_paired(site, one, two);
    } else if (!one->paired && !two->paired && list_same_systems(one, two) &&
               compare_values(site, one, two) == AGREE) {
        join(site, a, b);
    }
}

/* The later device of a pair has the duplicates, unless only the earlier device is lost. An alarm
 * that only one of them reports is never a duplicate. */
static void mark_duplicates(const struct site *site, struct device *device)
{
    const struct device *partner = &site->devices[device->partner];
    bool duplicate =
        device_lost(device) == device_lost(partner) ? device > partner : device_lost(device);
    for (size_t u = 0; u < device->unit_count; u++)
        writable_units(device)[u].duplicate =
            duplicate && pair_other_unit(site, device, &device->units[u]);
    for (size_t i = 0; i < device->alarm_count; i++)
        writable_alarms(device)[i].duplicate =
            duplicate && device->alarms[i].active && pair_other_reports(site, &device->alarms[i]);
}

void pairing_update(struct site *site)
{
    for (size_t a = 0; a < site->device_count; a++) {
        for (size_t b = a + 1; b < site->device_count; b++)
            update_pair(site, a, b);
    }
    for (size_t d = 0; d < site->device_count; d++)
        mark_duplicates(site, &writable_devices(site)[d]);
}
