/* Matches the devices and the units of two sites. */
#include "diff/internal.h"

#include "base/text.h"
#include "site/verdict.h"

#include <stdlib.h>
#include <string.h>

static bool same_type(const struct unit_type *one, const struct unit_type *other)
{
    return one == other || strcmp(one->kinds->id, other->kinds->id) == 0;
}

/* An id without its kind: "7" of "idu7" and of "fau7", or "3.2" of "sys3.2". */
static const char *number_of(const struct unit *unit)
{
    return unit->id + strcspn(unit->id, "0123456789");
}

static const struct unit *find_unit(const struct device *device, const struct unit *like)
{
    for (size_t i = 0; i < device->unit_count; i++) {
        const struct unit *unit = &device->units[i];
        if (unit->present && unit->number == like->number && same_type(unit->type, like->type) &&
            strcmp(number_of(unit), number_of(like)) == 0)
            return unit;
    }
    return NULL;
}

/* The slot in which `device` would list the unit; NULL if its map has none. */
static const struct unit *find_slot(const struct device *device, const struct unit *like)
{
    for (size_t i = 0; i < device->unit_count; i++) {
        const struct unit *unit = &device->units[i];
        if (unit->slot == like->slot && unit->parent_slot == like->parent_slot &&
            same_type(unit->type, like->type))
            return unit;
    }
    return NULL;
}

/* For a unit that only one side lists. `type` is DIFF_ADDED or DIFF_GONE. */
static void add_unmatched(struct diff *diff, enum diff_type type, const struct diff_unit *about,
                          const struct diff_unit *other)
{
    const struct unit *unit = about->unit, *slot = find_slot(other->device, unit);
    if (unit->duplicate)
        return;
    if (!slot || slot->presence == TRUTH_UNKNOWN || unit->presence == TRUTH_UNKNOWN) {
        diff->not_compared.units++;
        entries_add(diff, DIFF_NOT_COMPARED, about,
                    slot ? "the %s side does not say whether it is there"
                         : "the %s side's map has no place for it",
                    slot && slot->presence != TRUTH_UNKNOWN ? about->side : other->side);
        return;
    }
    entries_add(diff, type, about, "%s %s", unit->kind_known ? unit->kind->label : "Unit",
                type == DIFF_ADDED ? "added" : "gone");
    if (type == DIFF_ADDED)
        points_list_alarms(diff, about);
}

static void compare_unit(struct diff *diff, const struct diff_unit *old,
                         const struct diff_unit *new)
{
    size_t first = diff->count;
    const struct kind *was = old->unit->kind, *is = new->unit->kind;
    if (old->unit->kind_known && new->unit->kind_known && strcmp(was->id, is->id) != 0) {
        struct diff_entry *entry =
            entries_add(diff, DIFF_KIND, new, "Kind: from %s to %s", was->label, is->label);
        entry->old.key = was->id;
        entry->new.key = is->id;
    }
    points_compare(diff, old, new);
    for (size_t i = first; !new->unit->name[0] && i < diff->count; i++)
        text_copy(diff->entries[i].name, sizeof diff->entries[i].name, old->unit->name);
}

static void compare_units(struct diff *diff, struct diff_unit old, struct diff_unit new)
{
    for (size_t i = 0; i < new.device->unit_count; i++) {
        new.unit = &new.device->units[i];
        if (!new.unit->present)
            continue;
        old.unit = find_unit(old.device, new.unit);
        if (old.unit)
            compare_unit(diff, &old, &new);
        else
            add_unmatched(diff, DIFF_ADDED, &new, &old);
    }
    for (size_t i = 0; i < old.device->unit_count; i++) {
        old.unit = &old.device->units[i];
        size_t first = diff->count;
        if (old.unit->present && !find_unit(new.device, old.unit))
            add_unmatched(diff, DIFF_GONE, &old, &new);
        if (diff->count > first)
            unit_full_id(new.device, old.unit, diff->entries[first].unit, SITE_ID_SIZE);
    }
}

static void skip_device(struct diff *diff, const struct diff_unit *about, const char *why,
                        const char *side)
{
    diff->not_compared.devices++;
    entries_add(diff, DIFF_NOT_COMPARED, about, "the device %s on the %s side", why, side);
}

/* Why none of the device's values can be trusted; or NULL. */
static const char *why_unusable(const struct device *device)
{
    if (device->state == DEVICE_UNKNOWN)
        return "fits no map";
    if (device_lost(device))
        return "is lost";
    if (!device->map)
        return "has not answered";
    return device->contradicted ? "contradicts its map" : NULL;
}

static bool lists_all_units(const struct diff_unit *of)
{
    return device_units_known(of->site, of->device) &&
           !device_overflows(of->site, of->device, &(struct error){""});
}

static void compare_device(struct diff *diff, struct diff_unit old, struct diff_unit new)
{
    const struct diff_unit *worse = why_unusable(new.device) ? &new : &old;
    if (why_unusable(worse->device)) {
        skip_device(diff, new.device->map ? &new : &old, why_unusable(worse->device), worse->side);
        return;
    }
    const struct map *was = old.device->map, *is = new.device->map;
    if (strcmp(was->name, is->name) != 0) {
        struct diff_entry *entry = entries_add(diff, DIFF_MAP, &new, "Map: from %s%s to %s%s",
                                               was->title, old.device->guess ? " (a guess)" : "",
                                               is->title, new.device->guess ? " (a guess)" : "");
        entry->old.key = was->name;
        entry->new.key = is->name;
    }
    /* A file may well hold only some units. A live site was meant to list them all. */
    const struct diff_unit *live = new.site->features.live ? &new : &old;
    if (live->site->features.live && !lists_all_units(live))
        skip_device(diff, &new, "has not listed all its units", live->side);
    diff->partial |= !lists_all_units(&old) && !lists_all_units(&new);
    compare_units(diff, old, new);
}

struct diff_coverage diff_coverage(const struct site *site)
{
    struct diff_coverage coverage = {.whole = true};
    for (size_t d = 0; d < site->device_count; d++) {
        struct diff_unit of = {.site = site, .device = &site->devices[d]};
        coverage.whole &= !why_unusable(of.device) && device_units_known(site, of.device);
        for (size_t u = 0; u < of.device->unit_count; u++) {
            of.unit = &of.device->units[u];
            if (of.unit->present)
                points_add_coverage(&coverage, &of);
        }
    }
    return coverage;
}

/* The ways to recognise a device, from the surest. A port's name can change between two dumps. */
enum device_match {
    MATCH_TARGET_AND_ADDRESS,
    MATCH_PREFIX, /* which is empty, and so the same, if each site has one device */
    MATCH_ADDRESS,
    MATCH_COUNT,
};

static bool devices_match(const struct site *old, const struct device *was, const struct site *new,
                          const struct device *is, enum device_match match)
{
    if (match == MATCH_PREFIX)
        return strcmp(was->prefix, is->prefix) == 0;
    return was->address == is->address &&
           (match == MATCH_ADDRESS ||
            strcmp(old->lines[was->line].target, new->lines[is->line].target) == 0);
}

/* Sets partners[n] to the old device of each new one. A match counts only if it is the only one. */
static void match_devices(const struct site *old, const struct site *new,
                          const struct device **partners, bool *taken)
{
    for (enum device_match match = 0; match < MATCH_COUNT; match++) {
        for (size_t n = 0; n < new->device_count; n++) {
            size_t found = 0, count = 0;
            for (size_t o = 0; !partners[n] && o < old->device_count; o++) {
                if (!taken[o] &&
                    devices_match(old, &old->devices[o], new, &new->devices[n], match)) {
                    found = o;
                    count++;
                }
            }
            for (size_t rival = 0; count && rival < new->device_count; rival++)
                count += rival != n && !partners[rival] &&
                         devices_match(old, &old->devices[found], new, &new->devices[rival], match);
            if (count == 1) {
                partners[n] = &old->devices[found];
                taken[found] = true;
            }
        }
    }
}

/* A device that one side lacks was not asked for there, so it is neither added nor gone. */
void diff_sites(struct diff *diff, const struct site *old, const struct site *new)
{
    const struct device **partners = memory_new(new->device_count, sizeof(struct device *));
    bool *taken = memory_new(old->device_count, sizeof *taken);
    diff_free(diff);
    match_devices(old, new, partners, taken);
    for (size_t n = 0; n < new->device_count; n++) {
        struct diff_unit is = {"new", new, &new->devices[n], NULL};
        if (partners[n])
            compare_device(diff, (struct diff_unit){"old", old, partners[n], NULL}, is);
        else
            skip_device(diff, &is, "is not included", "old");
    }
    for (size_t o = 0; o < old->device_count; o++) {
        if (!taken[o])
            skip_device(diff, &(struct diff_unit){"old", old, &old->devices[o], NULL},
                        "is not included", "new");
    }
    group_shared_entries(diff);
    free(partners);
    free(taken);
}
