#include "site/missing.h"

#include "base/text.h"
#include "site/update.h"

#include <string.h>

#define WHAT_TO_CHECK "check its power and its wiring"

/* Unknown while a slot that could hold the unit has not been looked at. */
static enum truth device_lists(const struct device *device, const struct name *entry)
{
    enum truth listed = device->map ? TRUTH_NO : TRUTH_UNKNOWN;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit->present && name_matches_unit(entry, device, unit))
            return TRUTH_YES;
        if (unit->presence == TRUTH_UNKNOWN && unit_id_fits_type(&entry->id, unit->type))
            listed = TRUTH_UNKNOWN;
    }
    return listed;
}

/* The type of the device's map that the id is of, or NULL. */
static const struct unit_type *type_of(const struct device *device, const struct unit_id *id)
{
    for (size_t t = 0; device->map && t < device->map->type_count; t++) {
        if (unit_id_fits_type(id, &device->map->types[t]))
            return &device->map->types[t];
    }
    return NULL;
}

/* 2 if the device's numbering has room for the unit, 1 if it only has such units, and else 0. */
static int likelihood(const struct device *device, const struct unit_id *id)
{
    const struct unit_type *type = type_of(device, id);
    for (size_t u = 0; type && u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        int slot = id->number - (unit->number - unit->slot);
        if (unit->present && unit->type == type && slot >= 0 && slot < type_slots(type))
            return 2;
    }
    return type != NULL;
}

/* The likeliest device for a unit that surely none lists; otherwise NULL. */
static const struct device *absent_from(const struct site *site, const struct name *entry)
{
    const struct device *best = NULL;
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (!name_fits_device(entry, device))
            continue;
        if (device_lists(device, entry) != TRUTH_NO)
            return NULL;
        if (!best || likelihood(device, &entry->id) > likelihood(best, &entry->id))
            best = device;
    }
    return best;
}

/* "idu7", also where the entry gives only the number. */
static void spell_id(const struct device *device, const struct name *entry, char *out, size_t size)
{
    const struct unit_type *type = type_of(device, &entry->id);
    text_copy(out, size, entry->id.kind[0] || !type ? entry->id.kind : type->kinds->id);
    if (entry->id.number >= 0)
        text_append(out, size, "%d", entry->id.number);
    if (entry->id.inner >= 0)
        text_append(out, size, ".%d", entry->id.inner);
}

/* "idu7" and "fau7" are the same slot. */
static bool is_same_unit(const struct site *site, const struct missing_unit *missing,
                         const struct name *entry)
{
    const struct device *device = &site->devices[missing->alarm.device];
    const struct unit_id *a = &missing->who.id, *b = &entry->id;
    return a->number == b->number && a->inner == b->inner && name_fits_device(entry, device) &&
           (strcmp(a->kind, b->kind) == 0 || type_of(device, a) == type_of(device, b));
}

static struct missing_unit *find(const struct site *site, const struct name *entry)
{
    for (size_t i = 0; i < site->missing_count; i++) {
        if (is_same_unit(site, &site->missing[i], entry))
            return &site->missing[i];
    }
    return NULL;
}

static bool is_gone(const struct missing_unit *missing)
{
    return missing && (missing->alarm.active || missing->alarm.hidden);
}

static struct missing_unit *add(struct site *site, const struct device *device, struct name who,
                                const char *hint)
{
    struct missing_unit *missing = find(site, &who);
    unsigned earlier = missing ? missing->alarm.count : 0;
    if (!missing) {
        site->missing = memory_resize(site->missing, ++site->missing_count, sizeof *missing);
        missing = &site->missing[site->missing_count - 1];
    }
    *missing = (struct missing_unit){.alarm = {.device = (size_t)(device - site->devices),
                                               .unit = SITE_NO_UNIT,
                                               .severity = SEVERITY_FAULT,
                                               .active = true,
                                               .missing = true,
                                               .count = earlier + 1,
                                               .since = site->time},
                                     .who = who};
    spell_id(device, &who, missing->id, sizeof missing->id);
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

static void announce(struct site *site, const struct missing_unit *missing, const char *text)
{
    struct unit stand_in = {0};
    text_copy(stand_in.id, sizeof stand_in.id, missing->id);
    site_add_event(site, &site->devices[missing->alarm.device], &stand_in, EVENT_LOST,
                   SEVERITY_FAULT, text);
}

static void add_expected(struct site *site, const struct device *device, struct name who)
{
    struct missing_unit *missing = add(
        site, device, who, "It is expected, but the device does not list it: " WHAT_TO_CHECK ".");
    for (size_t i = 0; i < site->names->count; i++) {
        const struct name *entry = &site->names->list[i];
        if (entry->text[0] && is_same_unit(site, missing, entry))
            text_copy(missing->who.text, sizeof missing->who.text, entry->text);
    }
    announce(site, missing, "Expected, but not listed by the device");
}

static bool is_back(const struct site *site, const struct missing_unit *missing)
{
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (name_fits_device(&missing->who, device) &&
            device_lists(device, &missing->who) == TRUTH_YES)
            return true;
    }
    return false;
}

static void drop(struct site *site, size_t index)
{
    site->missing_count--;
    memmove(&site->missing[index], &site->missing[index + 1],
            (site->missing_count - index) * sizeof *site->missing);
}

void missing_update(struct site *site)
{
    for (size_t i = site->missing_count; i-- > 0;) {
        struct missing_unit *missing = &site->missing[i];
        if (missing->undecided && absent_from(site, &missing->who)) {
            missing->undecided = missing->alarm.hidden = false;
            missing->alarm.active = true;
            announce(site, missing, MISSING_EVENT);
        }
        if (!is_gone(missing) || !is_back(site, missing))
            continue;
        missing->alarm.active = false;
        missing->alarm.since = site->time;
        if (missing->alarm.hidden)
            drop(site, i);
    }
    for (size_t i = 0; site->names && i < site->names->count; i++) {
        const struct name *entry = &site->names->list[i];
        const struct device *device =
            entry->expected && !is_gone(find(site, entry)) ? absent_from(site, entry) : NULL;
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
        site->missing[i].alarm.active = false;
        site->missing[i].alarm.hidden = true;
    }
}

void missing_remember_units(struct site *site, const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (unit->present && unit->read_twice && !unit->twin && type_affects_health(unit->type))
            missing_add_unit(site, device, unit);
    }
    for (struct missing_unit *missing = site->missing;
         missing && missing < site->missing + site->missing_count; missing++) {
        if (missing->alarm.active && &site->devices[missing->alarm.device] == device) {
            missing->alarm.active = false;
            missing->undecided = missing->alarm.hidden = true;
        }
    }
}

const struct missing_unit *alarm_missing_unit(const struct alarm *alarm)
{
    return alarm->missing ? (const struct missing_unit *)alarm : NULL;
}

struct unit_id_text *missing_named_units(const struct site *site, size_t *count)
{
    struct unit_id_text *ids = NULL;
    *count = 0;
    for (size_t i = 0; site->names && i < site->names->count; i++) {
        const struct name *entry = &site->names->list[i];
        const struct missing_unit *missing = find(site, entry);
        const struct device *device = absent_from(site, entry);
        if (!device || (missing && missing->alarm.active))
            continue;
        struct unit_id_text id;
        char own[sizeof missing->id];
        spell_id(device, entry, own, sizeof own);
        text_format(id.text, sizeof id.text, "%s%s",
                    entry->address || entry->id.device[0] ? device->prefix : "", own);
        size_t at = 0;
        while (at < *count && strcmp(ids[at].text, id.text) != 0)
            at++;
        if (at == *count) {
            ids = memory_extend(ids, *count, sizeof id);
            ids[(*count)++] = id;
        }
    }
    return ids;
}
