#include "site/missing.h"

#include "base/text.h"

#include <string.h>

/* Unknown while the presence of a slot that could hold the unit is unread. */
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

/* The unit type in the device's map that the id can name, or NULL. */
static const struct unit_type *type_of(const struct device *device, const struct unit_id *id)
{
    for (size_t t = 0; device->map && t < device->map->type_count; t++) {
        if (unit_id_fits_type(id, &device->map->types[t]))
            return &device->map->types[t];
    }
    return NULL;
}

/* 2 if the unit's number is in the device's range, 1 if the device has units of that type, else
 * 0. */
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

const struct device *missing_absent_from(const struct site *site, const struct name *entry)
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

void missing_format_id(const struct device *device, const struct name *entry, char *out,
                       size_t size)
{
    const struct unit_type *type = type_of(device, &entry->id);
    text_copy(out, size, entry->id.kind[0] || !type ? entry->id.kind : type->kinds->id);
    if (entry->id.number >= 0)
        text_append(out, size, "%d", entry->id.number);
    if (entry->id.inner >= 0)
        text_append(out, size, ".%d", entry->id.inner);
}

bool missing_matches(const struct site *site, const struct missing_unit *missing,
                     const struct name *entry)
{
    const struct device *device = &site->devices[missing->alarm.device];
    const struct unit_id *a = &missing->who.id, *b = &entry->id;
    return a->number == b->number && a->inner == b->inner && name_fits_device(entry, device) &&
           (strcmp(a->kind, b->kind) == 0 || type_of(device, a) == type_of(device, b));
}

const struct missing_unit *missing_find(const struct site *site, const struct name *entry)
{
    for (size_t i = 0; i < site->missing_count; i++) {
        if (missing_matches(site, &site->missing[i], entry))
            return &site->missing[i];
    }
    return NULL;
}

bool missing_is_listed(const struct site *site, const struct name *entry)
{
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        if (name_fits_device(entry, device) && device_lists(device, entry) == TRUTH_YES)
            return true;
    }
    return false;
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
        const struct missing_unit *missing = missing_find(site, entry);
        const struct device *device = missing_absent_from(site, entry);
        if (!device || (missing && missing->alarm.active))
            continue;
        struct unit_id_text id;
        char own[sizeof missing->id];
        missing_format_id(device, entry, own, sizeof own);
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
