#include "site/store/subset.h"

#include "base/text.h"
#include "site/snapshot.h"
#include "site/store/internal.h"
#include "site/verdict.h"

#include <stdlib.h>
#include <string.h>

#define NOT_WANTED SIZE_MAX

struct subset {
    const struct site *own;
    const size_t *devices;
    bool only_present;
    struct subset_owner owner;
    struct site borrowed; /* owns its lines and devices, but not what the devices point to */
    struct site expected; /* holds only the missing units that the other site does not have */
};

struct subset *subset_new(const struct site *own, const size_t *devices, bool only_present)
{
    struct subset *subset = memory_new(1, sizeof *subset);
    *subset = (struct subset){own, devices, only_present, .borrowed = *own};
    subset->borrowed.lines = memory_new(own->line_count, sizeof *own->lines);
    subset->borrowed.devices = memory_new(own->device_count, sizeof *own->devices);
    return subset;
}

void subset_free(struct subset *subset)
{
    if (!subset)
        return;
    free(writable_lines(&subset->borrowed));
    free(writable_devices(&subset->borrowed));
    site_free(&subset->expected);
    free(subset);
}

void subset_set_owner(struct subset *subset, const struct subset_owner *owner)
{
    subset->owner = *owner;
}

/* The index here of a device of the other site. */
static size_t own_index(const struct subset *subset, size_t other)
{
    for (size_t d = 0; d < subset->own->device_count; d++) {
        if (subset->devices[d] == other)
            return d;
    }
    return NOT_WANTED;
}

/* A pair of the other site holds here if both its devices are wanted, and the user has stated
 * nothing about either. */
static void borrow_pairing(const struct subset *subset, const struct device *own,
                           struct device *device)
{
    size_t partner = device->paired ? own_index(subset, device->partner) : NOT_WANTED;
    if (own->pairing == PAIRING_AUTOMATIC && partner != NOT_WANTED &&
        subset->own->devices[partner].pairing == PAIRING_AUTOMATIC) {
        device->partner = partner;
        return;
    }
    if (own->pairing == PAIRING_STATED || device->paired)
        device->pairing = own->pairing;
    device->paired = own->paired;
    device->partner = own->partner;
}

const struct site *subset_borrow(struct subset *subset, const struct site *other)
{
    struct site *site = &subset->borrowed;
    site->now_ms = other->now_ms;
    site->time = other->time;
    if (!subset->own->name[0] && !subset->only_present)
        text_copy(site->name, sizeof site->name, other->name);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *own = &subset->own->devices[d];
        struct device *device = &writable_devices(site)[d];
        struct line *line = &writable_lines(site)[own->line];
        *device = other->devices[subset->devices[d]];
        *line = other->lines[device->line];
        text_copy(line->target, sizeof line->target, subset->own->lines[own->line].target);
        device->line = own->line;
        device->guess &= !own->map;
        text_copy(device->prefix, sizeof device->prefix, own->prefix);
        borrow_pairing(subset, own, device);
    }
    return site;
}

static void adjust_device(const struct subset *subset, struct site *site, size_t index)
{
    struct device *device = &writable_devices(site)[index];
    size_t kept = 0;
    for (size_t i = 0; i < device->alarm_count; i++) {
        struct alarm alarm = device->alarms[i];
        alarm.device = index;
        if (alarm.active || !subset->only_present)
            writable_alarms(device)[kept++] = alarm;
    }
    device->alarm_count = kept;
    for (size_t u = 0; u < device->unit_count; u++) {
        struct unit *unit = &writable_units(device)[u];
        if (!unit->present)
            continue;
        struct unit_statement stated = names_look_up(site->names, device, unit);
        unit->heat_recovery = stated.heat_recovery;
        if (stated.name[0])
            text_copy(unit->name, sizeof unit->name, stated.name);
    }
    if (device->state == DEVICE_PAUSED && subset->owner.pause_advice.text[0])
        text_append(device->problem.text, sizeof device->problem.text, " (%s)",
                    subset->owner.pause_advice.text);
}

static void limit_age(const struct subset_owner *owner, struct site *site)
{
    bool explained = false;
    for (size_t d = 0; d < site->device_count; d++) {
        struct device *device = &writable_devices(site)[d];
        size_t unread = explained ? 0 : site_verdict(site).unread;
        device->stale_after_ms = owner->max_age_ms;
        if (!explained && site_verdict(site).unread > unread) {
            device->problem = owner->why_old;
            explained = true;
        }
    }
}

static void append_missing(struct site *site, const struct missing_unit *missing)
{
    site->missing = memory_resize(writable_missing(site), site->missing_count + 1, sizeof *missing);
    writable_missing(site)[site->missing_count++] = *missing;
}

/* A unit that is expected on no particular device may belong to one that is not wanted. */
static void copy_missing(const struct subset *subset, const struct site *other, struct site *site)
{
    for (size_t i = 0; i < other->missing_count; i++) {
        struct missing_unit missing = other->missing[i];
        bool on_device = missing.who.address || missing.who.id.device[0];
        if (subset->only_present && (!missing.alarm.active || missing.who.expected))
            continue;
        missing.alarm.device = own_index(subset, missing.alarm.device);
        if (missing.alarm.device == NOT_WANTED ||
            (!on_device && site->device_count != other->device_count))
            continue;
        const struct device *device = &site->devices[missing.alarm.device];
        missing.who.line = device->line;
        missing.who.address = on_device ? device->address : 0;
        missing.who.id.device[0] = '\0';
        for (size_t n = 0; site->names && n < site->names->count; n++) {
            const struct name *entry = &site->names->list[n];
            if (entry->text[0] && missing_matches(site, &missing, entry))
                text_copy(missing.who.text, sizeof missing.who.text, entry->text);
        }
        append_missing(site, &missing);
    }
}

/* The units that only this process expects are kept between snapshots, so that each keeps the time
 * when it was first missed, and stays acknowledged. */
static void add_expected(struct subset *subset, struct site *site)
{
    struct site *expected = &subset->expected;
    size_t first = site->missing_count;
    for (size_t i = 0; i < expected->missing_count; i++) {
        if (!missing_find(site, &expected->missing[i].who))
            append_missing(site, &expected->missing[i]);
    }
    missing_update(site);
    expected->missing_count = 0;
    for (size_t i = first; i < site->missing_count; i++)
        append_missing(expected, &site->missing[i]);
}

static void copy_events(const struct subset *subset, const struct site *other, struct site *site)
{
    size_t count = subset->only_present ? 0 : other->event_count;
    site->events = memory_resize(writable_events(site), count, sizeof *site->events);
    site->event_count = 0;
    for (const struct event *event = other->events; count--; event++) {
        for (size_t d = 0; d < site->device_count; d++) {
            const char *prefix = other->devices[subset->devices[d]].prefix;
            if (strncmp(event->unit, prefix, strlen(prefix)) != 0)
                continue;
            struct event *copy = &writable_events(site)[site->event_count++];
            *copy = *event;
            text_format(copy->unit, sizeof copy->unit, "%s%s", site->devices[d].prefix,
                        event->unit + strlen(prefix));
            break;
        }
    }
}

void subset_snapshot(struct subset *subset, const struct site *other, struct site *snapshot)
{
    /* The store's functions need a site that is part of a store. */
    struct store store = {.site = *snapshot};
    struct site *site = &store.site;
    site_copy(site, subset_borrow(subset, other));
    for (size_t d = 0; d < site->device_count; d++)
        adjust_device(subset, site, d);
    pairing_update(site);
    alarms_update_severities(site);
    if (subset->owner.max_age_ms)
        limit_age(&subset->owner, site);
    copy_missing(subset, other, site);
    add_expected(subset, site);
    copy_events(subset, other, site);
    *snapshot = *site;
}

void subset_acknowledge(struct subset *subset)
{
    missing_acknowledge(&subset->expected);
}
