#include "saved/dump.h"

#include "base/assets.h"
#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"
#include "base/textfile.h"
#include "report/report.h"
#include "site/store/restore.h"

#include <float.h>
#include <jansson.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DEVICES 256

/* A dump's clock stands still, so its values never age. Any whole tick above zero would do. */
#define DUMP_CLOCK_MS CELL_TICK_MS

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* Accepts 7.0 too, as some programs write it. Returns 0 for anything that does not fit an int. */
static int integer_of(const json_t *object, const char *key)
{
    double number = json_number_value(json_object_get(object, key));
    return number >= 0 && number <= INT_MAX ? (int)number : 0;
}

/* For a point that is not a bit field. A text is encoded from its value, as it has no raw one. */
static void read_cells(const struct unit *unit, const struct point *point, const json_t *entry,
                       uint32_t *raw)
{
    if (point->encoding == ENCODING_TEXT) {
        restore_text_cells(unit, point, text_of(entry, "value"), raw);
        return;
    }
    const json_t *saved = json_object_get(entry, "raw");
    double number = json_is_number(saved) ? json_number_value(saved) : NAN;
    bool fits_integer = number >= 0 && number <= UINT32_MAX;
    if (space_info(point->write_place.base.space)->form == CELL_FLOAT) {
        raw[0] = fabs(number) <= FLT_MAX ? cell_from_float((float)number) : CELL_NO_VALUE;
    } else if (fits_integer && point->cell_count == 2) {
        raw[0] = (uint32_t)number >> 16;
        raw[1] = (uint32_t)number & 0xFFFF;
    } else {
        raw[0] = fits_integer && number == number_floor(number) ? (uint32_t)number : CELL_NO_VALUE;
    }
}

/* Returns false unless the raw value fits the bit field. */
static bool read_bit_field(const struct point *point, const json_t *entry, uint32_t *raw)
{
    const json_t *saved = json_object_get(entry, "raw");
    double number = json_number_value(saved);
    if (!json_is_number(saved) || number < 0 || number >= 1u << point->width ||
        number != number_floor(number))
        return false;
    *raw = (uint32_t)number;
    return true;
}

/* Fails if the entry claims a value and has no raw one. */
static bool read_point(struct store *store, const struct unit *unit, const struct point *point,
                       const json_t *entry)
{
    const char *quality = text_of(entry, "quality");
    bool has_raw = json_is_number(json_object_get(entry, "raw"));
    struct point_record record = {.type = RECORD_VALUE, .stale = strcmp(quality, "stale") == 0};
    if (!has_raw && strcmp(quality, "unread") == 0)
        return true;
    if (!has_raw && strcmp(quality, "unsupported") == 0)
        record.type = RECORD_UNSUPPORTED;
    else if (!has_raw && point->encoding != ENCODING_TEXT && strcmp(quality, "invalid") != 0)
        return false;
    else if (point->bit < 0)
        read_cells(unit, point, entry, record.raw);
    else if (!read_bit_field(point, entry, record.raw))
        record.type = RECORD_UNKNOWN_BITS;
    restore_point(store, unit, point, &record);
    return true;
}

static bool is_from_same_address(const struct unit *unit, const struct point *point,
                                 const json_t *entry)
{
    char source[48];
    point_format_address(unit->type, point, unit->slot, unit->parent_slot, source, sizeof source);
    return strcmp(source, text_of(entry, "source")) == 0;
}

/* Different maps use the same keys for points whose codes differ. So with `other_map`, a point is
 * taken only if it was read from the address that this map would have read. */
static bool read_points(struct store *store, const struct unit *unit, const json_t *points,
                        bool other_map, struct error *error)
{
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        const json_t *entry = json_object_get(points, point->key);
        if (entry && point->readable && (!other_map || is_from_same_address(unit, point, entry)) &&
            !read_point(store, unit, point, entry))
            return error_set(error, "%s %s has no raw value", unit->id, point->key);
    }
    return true;
}

/* A dump has no points for the alarm flags of a unit's other kinds. Each was set if it is among the
 * unit's alarms, and clear if the unit's state says that all its alarms were read. */
static void read_alarms_of_other_kinds(struct store *store, const struct unit *unit,
                                       const json_t *entry)
{
    const json_t *alarms = json_object_get(entry, "alarms");
    bool all_read = strcmp(text_of(entry, "state"), "unknown") != 0;
    for (const struct point *point = unit->type->points;
         point < unit->type->points + unit->type->point_count; point++) {
        bool own = !point->kind || (unit->kind_known && point->kind == unit->kind);
        if (own || !alarm_applies_to_unit(unit, point) || point->bit >= 0 ||
            point->encoding != ENCODING_FLAG)
            continue;
        bool raised = false;
        for (size_t i = 0; i < json_array_size(alarms); i++)
            raised |= strcmp(text_of(json_array_get(alarms, i), "point"), point->key) == 0;
        if (raised || all_read)
            restore_point(store, unit, point,
                          &(struct point_record){RECORD_VALUE, {raised}, false});
    }
}

static bool read_unit(struct store *store, const struct device *device, const json_t *entry,
                      bool other_map, struct error *error)
{
    char text[SITE_ID_SIZE];
    struct unit_id id;
    text_clean(text, sizeof text, text_of(entry, "id"));
    const struct unit *unit =
        unit_id_parse(text, &id)
            ? restore_unit(store, device, &id, text_of(entry, "kind"), text_of(entry, "name"))
            : NULL;
    if (!unit)
        return error_set(error, "the map %s has no place for the unit '%s'", device->map->name,
                         text);
    if (!read_points(store, unit, json_object_get(entry, "points"), other_map, error))
        return false;
    read_alarms_of_other_kinds(store, unit, entry);
    return true;
}

static bool read_units(struct store *store, const struct device *device, const json_t *entry,
                       const struct dump_options *options, struct error *error)
{
    const json_t *units = json_object_get(entry, "units");
    char name[64];
    text_clean(name, sizeof name, text_of(entry, "map"));
    /* A dump may come from anywhere, so it must not make us open a file by its path. */
    const struct map *map = !name[0]               ? NULL
                            : options->map         ? options->map
                            : assets_is_path(name) ? NULL
                                                   : catalog_get(options->catalog, name, error);
    if (name[0] && !map)
        return error_set(
            error,
            "it was made with the map '%s', which is not here; give that map's file with --map",
            name);
    store_set_map(
        store, device,
        (struct map_choice){map, json_is_true(json_object_get(entry, "map_guessed")),
                            map && json_is_true(json_object_get(entry, "map_contradicted"))});
    restore_all_units_listed(store, device,
                             !json_is_false(json_object_get(entry, "all_units_listed")));
    for (size_t i = 0; map && i < json_array_size(units); i++) {
        if (!read_unit(store, device, json_array_get(units, i), strcmp(map->name, name) != 0,
                       error))
            return false;
    }
    return true;
}

static void read_missing_units(struct store *store, const struct device *device,
                               const json_t *alarms)
{
    for (size_t i = 0; i < json_array_size(alarms); i++) {
        const json_t *alarm = json_array_get(alarms, i);
        struct unit_id id;
        if (strcmp(text_of(alarm, "point"), MISSING_KEY) == 0 &&
            unit_id_parse(text_of(alarm, "unit"), &id))
            restore_missing_unit(store, device, text_of(alarm, "unit"), text_of(alarm, "name"),
                                 text_of(alarm, "hint"));
    }
}

static bool read_device(struct store *store, const json_t *entry,
                        const struct dump_options *options, struct error *error)
{
    size_t index = store_add_device(store, restore_line(store, text_of(entry, "target")),
                                    integer_of(entry, "address") & 0xFF, text_of(entry, "prefix"));
    const struct device *device = &store_site(store)->devices[index];
    if (!read_units(store, device, entry, options, error))
        return false;
    restore_device_done(store, device, restore_state_named(text_of(entry, "state")),
                        text_of(entry, "problem"));
    read_missing_units(store, device, json_object_get(entry, "alarms"));
    return true;
}

/* The number of alarms that the file lists for a device and its units. */
static size_t count_listed_alarms(const json_t *entry)
{
    const json_t *units = json_object_get(entry, "units");
    size_t count = json_array_size(json_object_get(entry, "alarms"));
    for (size_t i = 0; i < json_array_size(units); i++)
        count += json_array_size(json_object_get(json_array_get(units, i), "alarms"));
    return count;
}

/* Whether units or alarms that the dump's verdict counts have been removed from the file, as by jq.
 * Fewer alarms after decoding prove nothing by themselves, because a map may have been
 * corrected. */
static bool was_filtered(const struct site *site, const json_t *root)
{
    const json_t *saved = json_object_get(root, "verdict"),
                 *devices = json_object_get(root, "devices");
    size_t faults = (size_t)integer_of(saved, "faults"),
           notices = (size_t)integer_of(saved, "notices");
    size_t listed = 0;
    for (size_t i = 0; i < json_array_size(devices); i++)
        listed += count_listed_alarms(json_array_get(devices, i));
    struct verdict verdict = site_verdict(site);
    return verdict.units < (size_t)integer_of(saved, "units") ||
           (listed < faults + notices && (verdict.faults < faults || verdict.notices < notices));
}

static bool read_site(struct store *store, const json_t *root, const struct dump_options *options,
                      struct error *error)
{
    const json_t *devices = json_object_get(root, "devices");
    const struct site *site = store_site(store);
    int format = integer_of(root, "format");
    size_t count = json_array_size(devices);
    time_t time;
    if (format > REPORT_FORMAT)
        return error_set(error, "format %d is newer than this vrftop reads; upgrade vrftop",
                         format);
    if (format < 1 || !count || count > MAX_DEVICES)
        return error_set(error,
                         "this is not a saved dump; make one with `vrftop dump --format json`");
    if (!clock_parse_utc(text_of(root, "time"), &time))
        return error_set(error, "its time cannot be read; write it as 2026-12-20T14:02:11Z");

    store_set_clock(store, DUMP_CLOCK_MS, time);
    for (size_t i = 0; i < count; i++) {
        if (!read_device(store, json_array_get(devices, i), options, error))
            return false;
    }
    for (size_t i = 0; i < count; i++)
        store_set_partner(store, &site->devices[i],
                          text_of(json_array_get(devices, i), "paired_with"));
    restore_site_done(store);

    /* What is left of a filtered dump must not pass for the whole site. */
    bool filtered = was_filtered(site, root);
    for (size_t i = 0; filtered && i < count; i++)
        restore_all_units_listed(store, &site->devices[i], false);
    return true;
}

struct store *dump_parse(const char *file, const char *text, const struct dump_options *options,
                         struct error *error)
{
    json_error_t syntax;
    json_t *root = json_loads(text, 0, &syntax);
    if (!root) {
        char cause[sizeof syntax.text];
        text_clean(cause, sizeof cause, syntax.text);
        error_set(error, "%s:%d: this is neither a serial port nor a whole JSON dump (%s)", file,
                  syntax.line, cause);
        return NULL;
    }
    struct store *store = store_new(text_of(root, "site"),
                                    &(struct site_features){.saved_as = "dump"}, options->names);
    if (!read_site(store, root, options, error)) {
        error_wrap(error, "%s", file);
        store_free(store);
        store = NULL;
    }
    json_decref(root);
    return store;
}

struct store *dump_load(const char *path, const struct dump_options *options, struct error *error)
{
    char *text = textfile_read(path, DUMP_SIZE_LIMIT, NULL, error);
    struct store *store = text ? dump_parse(path, text, options, error) : NULL;
    free(text);
    return store;
}
