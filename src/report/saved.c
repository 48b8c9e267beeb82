#include "report/saved.h"

#include "base/assets.h"
#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"
#include "base/textfile.h"
#include "report/report.h"
#include "site/pair.h"
#include "site/update.h"

#include <float.h>
#include <jansson.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MOST_DEVICES 256

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* Some programs write every number with a decimal point. 0 for what is no small number. */
static int whole_of(const json_t *object, const char *key)
{
    double number = json_number_value(json_object_get(object, key));
    return number >= 0 && number <= INT_MAX ? (int)number : 0;
}

/* Rebuilds the cells of a point that is no bit field from its raw value or, for a text, from the
 * value itself. */
static bool restore_cells(const struct unit *unit, const struct point *point, const json_t *entry,
                          uint32_t *raw)
{
    const json_t *saved = json_object_get(entry, "raw");
    double number = json_number_value(saved);
    struct limits limits = codec_limits(point, AS_READ);
    struct value value = {.quality = QUALITY_GOOD};
    if (point->encoding == ENCODING_TEXT) {
        text_clean(value.text, sizeof value.text, text_of(entry, "value"));
        codec_encode(point, &limits, AS_READ, &value, raw, unit->slot);
    } else if (!json_is_number(saved)) {
        raw[0] = CELL_NO_VALUE;
        return strcmp(text_of(entry, "quality"), "invalid") == 0;
    } else if (space_info(point->write_place.base.space)->form == CELL_FLOAT) {
        raw[0] = fabs(number) <= FLT_MAX ? cell_from_float((float)number) : CELL_NO_VALUE;
    } else if (number < 0 || number > UINT32_MAX) {
        raw[0] = CELL_NO_VALUE;
    } else if (point->cell_count == 2) {
        raw[0] = (uint32_t)number >> 16;
        raw[1] = (uint32_t)number & 0xFFFF;
    } else {
        raw[0] = number == number_floor(number) ? (uint32_t)number : CELL_NO_VALUE;
    }
    return true;
}

/* The bits of its cell that a point takes. */
static uint32_t bits_of(const struct unit *unit, const struct point *point)
{
    return point->bit < 0 ? UINT32_MAX : ((1u << point->width) - 1) << point_bit(point, unit->slot);
}

/* Returns the bits that it has restored: none, unless the raw value fits the field. */
static uint32_t restore_field(const struct unit *unit, const struct point *point,
                              const json_t *entry, uint32_t *raw)
{
    const json_t *saved = json_object_get(entry, "raw");
    double number = json_number_value(saved);
    if (!json_is_number(saved) || number < 0 || number >= 1u << point->width ||
        number != number_floor(number))
        return 0;
    *raw |= (uint32_t)number << point_bit(point, unit->slot);
    return bits_of(unit, point);
}

/* `known` has, for each of the unit's cells, the bits that the dump has given so far. */
static bool restore_point(const struct unit *unit, const struct point *point, const json_t *entry,
                          uint32_t *known)
{
    const char *quality = text_of(entry, "quality");
    struct cell *cells = &unit->cells[point->cell];
    uint32_t raw[MAP_POINT_CELLS] = {cells->raw};
    bool has_raw = json_is_number(json_object_get(entry, "raw"));
    if (!has_raw && strcmp(quality, "unread") == 0)
        return true;
    if (!has_raw && strcmp(quality, "unsupported") == 0) {
        for (size_t i = 0; !known[point->cell] && i < point->cell_count; i++)
            cells[i].state = CELL_MISSING;
        return true;
    }
    if (point->bit < 0 ? !restore_cells(unit, point, entry, raw)
                       : !has_raw && strcmp(quality, "invalid") != 0)
        return false;
    uint32_t bits = point->bit < 0 ? UINT32_MAX : restore_field(unit, point, entry, raw);
    for (size_t i = 0; i < point->cell_count; i++) {
        known[point->cell + i] |= bits;
        cells[i].raw = raw[i];
        cells[i].state = CELL_READ;
        cells[i].missed = cells[i].missed || strcmp(quality, "stale") == 0;
    }
    return true;
}

/* A word that is known only in part reads as zero elsewhere, which must not pass for "clear". */
static void mark_omitted(struct unit *unit, const uint32_t *known)
{
    unit->omitted = memory_new(unit->type->point_count, sizeof *unit->omitted);
    for (size_t i = 0; i < unit->type->point_count; i++) {
        const struct point *point = &unit->type->points[i];
        unit->omitted[i] = point->readable && unit->cells[point->cell].state == CELL_READ &&
                           (bits_of(unit, point) & UINT16_MAX & ~known[point->cell]);
    }
}

/* Other kinds' flags are not among a unit's points; its state and alarms say how they stood. */
static void restore_other_alarms(const struct unit *unit, const json_t *entry)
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
            unit->cells[point->cell] = (struct cell){.raw = raised, .state = CELL_READ};
    }
}

/* The slot of a unit, worked out from its number as discovery would have. */
static struct unit *place_unit(const struct site *site, const struct device *device,
                               const struct unit_id *id)
{
    for (struct unit *unit = device->units; unit < device->units + device->unit_count; unit++) {
        const struct unit_type *type = unit->type;
        struct unit trial = *unit;
        trial.number = type->first + unit->slot;
        if (type->first_from) {
            const struct unit *owner =
                &device->units[device_unit_index(device, type->first_from_type, 0, 0)];
            struct value first = unit_unchecked_value(site, device, owner, type->first_from);
            /* A dump of single units lacks the gateway; its two halves start at 1 and count + 1. */
            int half = id->number >= type->first + type_slots(type) ? type_slots(type) : 0;
            bool told = value_known(&first) && first.number >= 0 && first.number <= UINT16_MAX;
            trial.number = (told ? (int)first.number : type->first + half) + unit->slot;
        }
        if (type->parent && !device->units[unit->parent].present)
            device->units[unit->parent].number = type->parent->first + unit->outer;
        if (!unit->present && unit_id_matches(id, device, &trial)) {
            unit_appear(site, device, unit, trial.number);
            return unit;
        }
    }
    return NULL;
}

static bool is_from_same_address(const struct unit *unit, const struct point *point,
                                 const json_t *entry)
{
    char source[48];
    point_format_address(unit->type, point, unit->slot, unit->outer, source, sizeof source);
    return strcmp(source, text_of(entry, "source")) == 0;
}

/* Maps share their keys but not their codes, so `other_map` takes only what it would have read. */
static bool restore_points(struct unit *unit, const json_t *points, bool other_map,
                           struct error *error)
{
    uint32_t *known = memory_new(unit->cell_count, sizeof *known);
    bool restored = true;
    for (size_t i = 0; restored && i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        const json_t *saved = json_object_get(points, point->key);
        if (saved && point->readable && (!other_map || is_from_same_address(unit, point, saved)))
            restored = restore_point(unit, point, saved, known) ||
                       error_set(error, "%s %s has no raw value", unit->id, point->key);
    }
    mark_omitted(unit, known);
    free(known);
    return restored;
}

static bool restore_unit(const struct site *site, const struct device *device, const json_t *entry,
                         bool other_map, struct error *error)
{
    char name[SITE_ID_SIZE];
    struct unit_id id;
    text_clean(name, sizeof name, text_of(entry, "id"));
    struct unit *unit = unit_id_parse(name, &id) ? place_unit(site, device, &id) : NULL;
    if (!unit)
        return error_set(error, "the map %s has no place for the unit '%s'", device->map->name,
                         name);

    const struct kind *kind = map_kind(device->map, text_of(entry, "kind"));
    unit->kind_known = kind && kind->type == unit->type;
    unit_set_kind(device, unit, unit->kind_known ? kind : unit->type->kinds);
    if (!unit->name[0])
        text_clean(unit->name, sizeof unit->name, text_of(entry, "name"));
    if (!restore_points(unit, json_object_get(entry, "points"), other_map, error))
        return false;
    restore_other_alarms(unit, entry);
    return true;
}

static bool restore_units(const struct site *site, struct device *device, const json_t *entry,
                          const struct saved_source *source, struct error *error)
{
    const json_t *units = json_object_get(entry, "units");
    char name[64];
    text_clean(name, sizeof name, text_of(entry, "map"));
    if (!name[0])
        return true;
    /* A file from elsewhere does not get to name files here. */
    const struct map *map = source->map            ? source->map
                            : assets_is_path(name) ? NULL
                                                   : catalog_get(source->catalog, name, error);
    if (!map)
        return error_set(
            error,
            "it was made with the map '%s', which is not here; give that map's file with --map",
            name);
    device_set_map(device, map);
    for (size_t u = 0;
         u < device->unit_count && !json_is_false(json_object_get(entry, "all_units_listed")); u++)
        device->units[u].presence = TRUTH_NO;
    for (size_t i = 0; i < json_array_size(units); i++) {
        if (!restore_unit(site, device, json_array_get(units, i), strcmp(map->name, name) != 0,
                          error))
            return false;
    }
    return true;
}

static void restore_missing(struct site *site, const struct device *device, const json_t *alarms)
{
    for (size_t i = 0; i < json_array_size(alarms); i++) {
        const json_t *alarm = json_array_get(alarms, i);
        struct unit_id id;
        if (strcmp(text_of(alarm, "point"), MISSING_KEY) == 0 &&
            unit_id_parse(text_of(alarm, "unit"), &id))
            missing_add(site, device, text_of(alarm, "unit"), text_of(alarm, "name"),
                        text_of(alarm, "hint"));
    }
}

static bool restore_device(struct site *site, const json_t *entry,
                           const struct saved_source *source, struct error *error)
{
    struct device *device = &site->devices[site->device_count++];
    struct line *line = &site->lines[site->line_count];
    text_clean(line->target, sizeof line->target, text_of(entry, "target"));
    while (strcmp(site->lines[device->line].target, line->target) != 0)
        device->line++;
    site->line_count += device->line == site->line_count;

    device->address = whole_of(entry, "address") & 0xFF;
    device->guess = json_is_true(json_object_get(entry, "map_guessed"));
    device->first_read_done = true;
    device->progress = 1;
    device->answered_ms = site->now_ms;
    device->state = DEVICE_UNKNOWN;
    for (enum device_state state = DEVICE_CONNECTING; state < DEVICE_UNKNOWN; state++) {
        if (strcmp(text_of(entry, "state"), device_state_name(state)) == 0)
            device->state = state;
    }
    text_clean(device->prefix, sizeof device->prefix, text_of(entry, "prefix"));
    text_clean(device->problem.text, sizeof device->problem.text, text_of(entry, "problem"));
    if (!restore_units(site, device, entry, source, error))
        return false;
    device->contradicted = device->map && json_is_true(json_object_get(entry, "map_contradicted"));
    device_find_alarms(site, device);
    restore_missing(site, device, json_object_get(entry, "alarms"));
    return true;
}

/* The alarms that the file lists for a device and its units. */
static size_t count_listed_alarms(const json_t *entry)
{
    const json_t *units = json_object_get(entry, "units");
    size_t count = json_array_size(json_object_get(entry, "alarms"));
    for (size_t i = 0; i < json_array_size(units); i++)
        count += json_array_size(json_object_get(json_array_get(units, i), "alarms"));
    return count;
}

/* What is left of a dump that was filtered must not pass for the whole site. A whole one may also
 * give fewer alarms than it counts, once a map has been corrected; but it still lists them all. */
static void doubt_if_cut(struct site *site, const json_t *root)
{
    const json_t *saved = json_object_get(root, "verdict"),
                 *devices = json_object_get(root, "devices");
    size_t faults = (size_t)whole_of(saved, "faults"), notices = (size_t)whole_of(saved, "notices");
    size_t listed = 0;
    for (size_t i = 0; i < json_array_size(devices); i++)
        listed += count_listed_alarms(json_array_get(devices, i));
    struct verdict verdict = site_verdict(site);
    if (verdict.units >= (size_t)whole_of(saved, "units") &&
        (listed >= faults + notices || (verdict.faults >= faults && verdict.notices >= notices)))
        return;
    for (struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        for (struct unit *unit = device->units; unit < device->units + device->unit_count; unit++)
            unit->presence = unit->present ? unit->presence : TRUTH_UNKNOWN;
    }
}

static bool restore_site(struct site *site, const json_t *root, const struct saved_source *source,
                         struct error *error)
{
    const json_t *devices = json_object_get(root, "devices");
    int format = whole_of(root, "format");
    size_t count = json_array_size(devices);
    if (format > REPORT_FORMAT)
        return error_set(error, "format %d is newer than this vrftop reads; upgrade vrftop",
                         format);
    if (format < 1 || !count || count > MOST_DEVICES)
        return error_set(error,
                         "this is not a saved dump; make one with `vrftop dump --format json`");
    if (!clock_parse_utc(text_of(root, "time"), &site->time))
        return error_set(error, "its time cannot be read; write it as 2026-12-20T14:02:11Z");

    /* Every cell has tick 0, so at this moment none has any age. */
    site->now_ms = (int64_t)CELL_TICK_MS << CELL_TICK_BITS;
    site->saved = true;
    site->names = source->names;
    text_clean(site->name, sizeof site->name, text_of(root, "site"));
    site->lines = memory_new(count, sizeof *site->lines);
    site->devices = memory_new(count, sizeof *site->devices);
    for (size_t i = 0; i < count; i++) {
        if (!restore_device(site, json_array_get(devices, i), source, error))
            return false;
    }
    for (size_t i = 0; i < count; i++)
        site_state_pair(site, i, text_of(json_array_get(devices, i), "paired_with"));
    site_mark_twins(site);
    site_grade_units(site);
    doubt_if_cut(site, root);
    return true;
}

bool saved_parse(struct site *site, const char *file, const char *text,
                 const struct saved_source *source, struct error *error)
{
    json_error_t syntax;
    json_t *root = json_loads(text, 0, &syntax);
    if (!root) {
        char cause[sizeof syntax.text];
        text_clean(cause, sizeof cause, syntax.text);
        return error_set(error, "%s:%d: this is neither a serial port nor a whole JSON dump (%s)",
                         file, syntax.line, cause);
    }
    bool restored = restore_site(site, root, source, error) || error_wrap(error, "%s", file);
    json_decref(root);
    return restored;
}

bool saved_load(struct site *site, const char *path, const struct saved_source *source,
                struct error *error)
{
    char *text = textfile_read(path, SAVED_SIZE_LIMIT, NULL, error);
    bool loaded = text && saved_parse(site, path, text, source, error);
    free(text);
    return loaded;
}
