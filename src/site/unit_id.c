#include "site/unit_id.h"

#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool parse_number(const char **text, int *out)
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
    if (!parse_number(&at, &out->number))
        return false;
    if (!letters && (*at == '.' || *at == ',') && at[1] && !at[1 + strspn(at + 1, "0")])
        return true; /* a spreadsheet may write 7 as 7.0 */
    if (letters && *at == '.') {
        at++;
        if (!parse_number(&at, &out->inner))
            return false;
    }
    return !*at;
}

bool unit_id_fits_device(const struct unit_id *id, const struct device *device)
{
    char own[sizeof id->device];
    text_format(own, sizeof own, "%d/", device->address);
    return !id->device[0] || strcmp(id->device, device->prefix[0] ? device->prefix : own) == 0;
}

static bool has_kind_of_type(const struct unit_id *id, const struct unit_type *type)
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
           has_kind_of_type(id, is_nested(type) ? type->parent : type);
}

bool unit_id_matches(const struct unit_id *id, const struct device *device, const struct unit *unit)
{
    bool numbered = is_nested(unit->type) ? id->inner == unit->number &&
                                                id->number == device->units[unit->parent].number
                                          : id->number == (unit->type->count ? unit->number : -1);
    return numbered && unit_id_fits_type(id, unit->type) && unit_id_fits_device(id, device);
}

static bool report_absent(const char *id, struct error *error)
{
    char clean[SITE_ID_SIZE];
    text_clean(clean, sizeof clean, id);
    return error_set(error, "there is no unit '%s' here; `vrftop dump` lists the units", clean);
}

bool site_find_unit(const struct site *site, const char *id, size_t *device, size_t *unit,
                    struct error *error)
{
    struct unit_id wanted;
    const struct unit *found = NULL;
    if (!unit_id_parse(id, &wanted))
        return report_absent(id, error);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *each = &site->devices[d];
        for (size_t u = 0; u < each->unit_count; u++) {
            const struct unit *other = &each->units[u];
            /* A duplicate is found only by an id that names its device. */
            if (!(wanted.device[0] ? other->present : unit_listed(other)) ||
                !unit_id_matches(&wanted, each, other))
                continue;
            if (found)
                return error_set(error, "several devices have this unit; say %s%s or %s%s",
                                 site->devices[*device].prefix, found->id, each->prefix, other->id);
            found = other;
            *device = d;
            *unit = u;
        }
    }
    if (!found)
        return report_absent(id, error);
    if (wanted.kind[0] && wanted.inner < 0 && found->kind_known &&
        strcmp(wanted.kind, found->kind->id) != 0)
        return error_set(error, "there is no unit '%s%d' here; that number belongs to %s",
                         wanted.kind, wanted.number, found->id);
    return true;
}
