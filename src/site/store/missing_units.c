/* Keeps the list of missing units (see missing.h). */
#include "site/store/internal.h"

#include "base/text.h"

#include <string.h>

#define WHAT_TO_CHECK "check its power and its wiring"

/* Whether the unit is still absent, acknowledged or not. */
static bool is_gone(const struct missing_unit *missing)
{
    return missing && (missing->alarm.active || missing->alarm.hidden);
}

static struct missing_unit *add(struct site *site, const struct device *device, struct name who,
                                const char *hint)
{
    const struct missing_unit *known = missing_find(site, &who);
    unsigned earlier = known ? known->alarm.count : 0;
    size_t index = known ? (size_t)(known - site->missing) : site->missing_count;
    if (!known)
        site->missing = memory_resize(writable_missing(site), ++site->missing_count, sizeof *known);
    struct missing_unit *missing = &writable_missing(site)[index];
    *missing = (struct missing_unit){.alarm = {.device = (size_t)(device - site->devices),
                                               .unit = SITE_NO_UNIT,
                                               .severity = SEVERITY_FAULT,
                                               .active = true,
                                               .missing = true,
                                               .count = earlier + 1,
                                               .since = site->time},
                                     .who = who};
    missing_format_id(device, &who, missing->id, sizeof missing->id);
    text_clean(missing->hint, sizeof missing->hint, hint);
    return missing;
}

void missing_add(struct site *site, const struct device *device, const char *id, const char *name,
                 const char *hint)
{
    struct name who = {.line = device->line, .address = device->address};
    unit_id_parse(id, &who.id);
    text_clean(who.text, sizeof who.text, name);
    add(site, device, who, hint);
}

void missing_add_unit(struct site *site, const struct device *device, const struct unit *unit)
{
    char hint[sizeof site->missing->hint] = "The device no longer lists it: " WHAT_TO_CHECK ".";
    for (size_t i = 0; i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        if (alarm->active && alarm->point && &device->units[alarm->unit] == unit &&
            alarm->severity == SEVERITY_FAULT) {
            text_append(hint, sizeof hint, " It left with a fault: %s.", alarm->point->alarm_label);
            break;
        }
    }
    missing_add(site, device, unit->id, unit->name, hint);
}

static void log_loss(struct site *site, const struct missing_unit *missing, const char *text)
{
    events_add(site,
               (struct event_subject){&site->devices[missing->alarm.device], missing->id, NULL},
               EVENT_LOST, SEVERITY_FAULT, text);
}

static void add_expected(struct site *site, const struct device *device, struct name who)
{
    struct missing_unit *missing = add(
        site, device, who, "It is expected, but the device does not list it: " WHAT_TO_CHECK ".");
    for (size_t i = 0; i < site->names->count; i++) {
        const struct name *entry = &site->names->list[i];
        if (entry->text[0] && missing_matches(site, missing, entry))
            text_copy(missing->who.text, sizeof missing->who.text, entry->text);
    }
    log_loss(site, missing, "Expected, but not listed by the device");
}

static void drop(struct site *site, size_t index)
{
    site->missing_count--;
    memmove(&writable_missing(site)[index], &site->missing[index + 1],
            (site->missing_count - index) * sizeof *site->missing);
}

void missing_update(struct site *site)
{
    for (size_t i = site->missing_count; i-- > 0;) {
        struct missing_unit *missing = &writable_missing(site)[i];
        if (missing->undecided && missing_absent_from(site, &missing->who)) {
            missing->undecided = missing->alarm.hidden = false;
            missing->alarm.active = true;
            log_loss(site, missing, MISSING_EVENT);
        }
        if (!is_gone(missing) || !missing_is_listed(site, &missing->who))
            continue;
        missing->alarm.active = false;
        missing->alarm.since = site->time;
        if (missing->alarm.hidden)
            drop(site, i);
    }
    for (size_t i = 0; site->names && i < site->names->count; i++) {
        const struct name *entry = &site->names->list[i];
        const struct device *device = entry->expected && !is_gone(missing_find(site, entry))
                                          ? missing_absent_from(site, entry)
                                          : NULL;
        if (device)
            add_expected(site, device, *entry);
    }
}

void missing_acknowledge(struct site *site)
{
    for (size_t i = site->missing_count; i-- > 0;) {
        if (!is_gone(&site->missing[i])) {
            drop(site, i);
            continue;
        }
        writable_missing(site)[i].alarm.active = false;
        writable_missing(site)[i].alarm.hidden = true;
    }
}

void missing_remember_units(struct site *site, const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit_listed(unit) && unit->read_twice && type_affects_health(unit->type))
            missing_add_unit(site, device, unit);
    }
    for (size_t i = 0; i < site->missing_count; i++) {
        struct missing_unit *missing = &writable_missing(site)[i];
        if (missing->alarm.active && &site->devices[missing->alarm.device] == device) {
            missing->alarm.active = false;
            missing->undecided = missing->alarm.hidden = true;
        }
    }
}
