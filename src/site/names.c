#include "site/names.h"

#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool take_number(const char **text, int *out)
{
    size_t digits = strspn(*text, "0123456789");
    if (digits == 0 || digits > 6)
        return false;
    *out = (int)strtol(*text, NULL, 10);
    *text += digits;
    return true;
}

bool unit_id_parse(const char *text, struct unit_id *out)
{
    char clean[SITE_ID_SIZE];
    text_clean(clean, sizeof clean, text);
    for (char *at = clean; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    *out = (struct unit_id){.number = -1, .inner = -1};

    const char *at = strchr(clean, '/');
    at = at ? at + 1 : clean;
    size_t letters = strspn(at, "abcdefghijklmnopqrstuvwxyz");
    if ((size_t)(at - clean) >= sizeof out->device || letters >= sizeof out->kind)
        return false;
    memcpy(out->device, clean, (size_t)(at - clean));
    memcpy(out->kind, at, letters);
    at += letters;
    if (!*at)
        return letters > 0;
    at += letters ? strspn(at, " -_#") : 0;
    if (!take_number(&at, &out->number))
        return false;
    if (!letters && (*at == '.' || *at == ',') && at[1] && !at[1 + strspn(at + 1, "0")])
        return true; /* a spreadsheet's 7.0 */
    if (letters && *at == '.') {
        at++;
        if (!take_number(&at, &out->inner))
            return false;
    }
    return !*at;
}

static bool names_device(const struct unit_id *id, const struct device *device)
{
    char own[sizeof id->device];
    text_format(own, sizeof own, "%d/", device->address);
    return !id->device[0] || strcmp(id->device, device->prefix[0] ? device->prefix : own) == 0;
}

static bool names_type(const struct unit_id *id, const struct unit_type *type)
{
    for (size_t k = 0; k < type->kind_count; k++) {
        if (strcmp(id->kind, type->kinds[k].id) == 0)
            return true;
    }
    return !id->kind[0] && type->counted;
}

static bool is_nested(const struct unit_type *type)
{
    return type->parent && type->parent->count;
}

bool unit_id_fits_type(const struct unit_id *id, const struct unit_type *type)
{
    return is_nested(type) == (id->inner >= 0) &&
           names_type(id, is_nested(type) ? type->parent : type);
}

bool unit_id_matches(const struct unit_id *id, const struct device *device, const struct unit *unit)
{
    bool numbered = is_nested(unit->type) ? id->inner == unit->number &&
                                                id->number == device->units[unit->parent].number
                                          : id->number == (unit->type->count ? unit->number : -1);
    return numbered && unit_id_fits_type(id, unit->type) && names_device(id, device);
}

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
           names_device(&entry->id, device);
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

/* NULL if the entry states none that the unit can be. */
static const struct kind *stated_kind(const struct name *entry, const struct device *device,
                                      const struct unit *unit)
{
    const struct kind *kind = map_kind(device->map, entry->kind);
    return kind && kind->type == unit->type ? kind : NULL;
}

void names_apply(const struct names *names, const struct device *device, struct unit *unit)
{
    bool named_for_device = false;
    for (size_t i = 0; names && i < names->count; i++) {
        const struct name *entry = &names->list[i];
        if (!name_matches_unit(entry, device, unit))
            continue;
        bool for_device = device->prefix[0] && (entry->address || entry->id.device[0]);
        if (entry->text[0] && (for_device || !named_for_device)) {
            text_copy(unit->name, sizeof unit->name, entry->text);
            named_for_device = for_device;
        }
        unit->heat_recovery |= entry->heat_recovery;
        const struct kind *kind = stated_kind(entry, device, unit);
        if (kind) {
            unit->kind = kind;
            unit->kind_known = true;
        }
    }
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
