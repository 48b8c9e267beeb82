#include "site/names.h"

#include "base/text.h"

#include <stdlib.h>

void names_add(struct names *names, struct name entry, const char *text)
{
    text_clean(entry.text, sizeof entry.text, text);
    names->list = memory_extend(names->list, names->count, sizeof entry);
    names->list[names->count++] = entry;
}

bool name_fits_device(const struct name *entry, const struct device *device)
{
    return (!entry->address ||
            (entry->address == device->address && entry->line == device->line)) &&
           unit_id_fits_device(&entry->id, device);
}

bool name_matches_unit(const struct name *entry, const struct device *device,
                       const struct unit *unit)
{
    return unit_id_matches(&entry->id, device, unit) && name_fits_device(entry, device);
}

bool names_expect_type(const struct names *names, const struct unit_type *type)
{
    for (size_t i = 0; names && i < names->count; i++) {
        if (names->list[i].expected && unit_id_fits_type(&names->list[i].id, type))
            return true;
    }
    return false;
}

/* NULL if the entry states no kind, or one that the unit's slot cannot hold. */
static const struct kind *stated_kind(const struct name *entry, const struct device *device,
                                      const struct unit *unit)
{
    const struct kind *kind = map_kind(device->map, entry->kind);
    return kind && kind->type == unit->type ? kind : NULL;
}

struct unit_statement names_look_up(const struct names *names, const struct device *device,
                                    const struct unit *unit)
{
    struct unit_statement statement = {.name = ""};
    bool named_for_device = false;
    for (size_t i = 0; names && i < names->count; i++) {
        const struct name *entry = &names->list[i];
        if (!name_matches_unit(entry, device, unit))
            continue;
        bool for_device = device->prefix[0] && (entry->address || entry->id.device[0]);
        if (entry->text[0] && (for_device || !named_for_device)) {
            statement.name = entry->text;
            named_for_device = for_device;
        }
        statement.heat_recovery |= entry->heat_recovery;
        const struct kind *kind = stated_kind(entry, device, unit);
        if (kind)
            statement.kind = kind;
    }
    return statement;
}

bool names_check_kind(const struct names *names, const struct device *device,
                      const struct unit *unit, struct error *error)
{
    for (size_t i = 0; names && i < names->count; i++) {
        const struct name *entry = &names->list[i];
        if (entry->kind[0] && name_matches_unit(entry, device, unit) &&
            !stated_kind(entry, device, unit))
            return error_set(error,
                             "the site file's kind '%s' is ignored: in %s this unit cannot be one",
                             entry->kind, device->map->name);
    }
    return true;
}

void names_free(struct names *names)
{
    free(names->list);
    *names = (struct names){0};
}
