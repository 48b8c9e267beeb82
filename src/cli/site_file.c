#include "cli/site_file.h"

#include "base/assets.h"
#include "base/file.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define SITE_FORMAT 1
#define MAX_LINES 64

static const char *const line_keys[] = {"target", "baud",       "parity",   "stop_bits", "timeout",
                                        "pause",  "shared_bus", "priority", "devices",   NULL};
static const char *const device_keys[] = {"address", "map", "id", "pair", "units", NULL};

struct site_file_reader {
    struct site_file *file;
    struct arena *arena;
    struct catalog *catalog;
    struct error *error;
};

struct link_options site_file_default_link(void)
{
    return (struct link_options){.timeout_ms = 1000, .cancel_fd = -1};
}

bool site_file_same_target(const struct link_target *a, const struct link_target *b)
{
    if (a->transport != b->transport)
        return false;
    if (a->transport != LINK_SERIAL)
        return a->port == b->port && strcasecmp(a->where, b->where) == 0;
    return file_paths_are_same(a->where, b->where);
}

/* Like conf_check_keys(), but if an unknown key belongs in a line or a device, the message says so
 * instead of suggesting a similar key. */
static bool check_keys(const struct conf *group, const char *const *keys, struct error *error)
{
    if (conf_check_keys(group, keys, error))
        return true;
    CONF_EACH (child, group) {
        if (text_in_list(child->name, keys))
            continue;
        if (text_in_list(child->name, line_keys))
            return conf_fail(child, error, "'%s' belongs in a line: lines = ( { %s = ...; } );",
                             child->name, child->name);
        if (text_in_list(child->name, device_keys))
            return conf_fail(child, error,
                             "'%s' belongs in a device of a line: devices = ( { %s = ...; } );",
                             child->name, child->name);
    }
    return false;
}

/* Reads a path, which is relative to the site file's folder. With `by_name`, a bare name is kept as
 * it is, because it names a map or a theme. */
static bool read_path(struct site_file_reader *reader, const struct conf *group, const char *key,
                      bool by_name, const char **out)
{
    if (!conf_string(group, key, out, reader->error))
        return false;
    if (*out)
        *out = by_name ? assets_resolve(reader->arena, group->file, *out)
                       : assets_resolve_path(reader->arena, group->file, *out);
    return true;
}

/* `scope` holds the line and address of the device that the units are on, or is zeroed if they may
 * be on any device. */
static bool read_units(struct site_file_reader *reader, const struct conf *group, struct name scope)
{
    static const char *const keys[] = {"id",       "name", "kind", "expected", "heat_recovery",
                                       "findings", "mute", NULL};
    const struct conf *list;
    if (!conf_nested(group, "units", CONF_LIST, &list, reader->error))
        return false;
    CONF_EACH (unit, list) {
        const char *id = NULL, *name = "", *kind = "";
        struct name entry = scope;
        if (!conf_check_keys(unit, keys, reader->error) ||
            !conf_require(unit, "id", reader->error) ||
            !conf_string(unit, "id", &id, reader->error) ||
            !conf_string(unit, "name", &name, reader->error) ||
            !conf_string(unit, "kind", &kind, reader->error) ||
            !conf_bool(unit, "expected", &entry.expected, reader->error) ||
            !conf_bool(unit, "heat_recovery", &entry.heat_recovery, reader->error) ||
            !site_findings_read(&reader->file->findings, unit, reader->file->units.count,
                                reader->arena, reader->error))
            return false;
        if (!unit_id_parse(id, &entry.id))
            return conf_fail(unit, reader->error,
                             "'%s' is not a unit; write it as \"idu7\" or \"sys2\"", id);
        entry.source = unit->file;
        entry.source_line = unit->line;
        text_copy(entry.kind, sizeof entry.kind, kind);
        names_add(&reader->file->units, entry, name);
    }
    return true;
}

static bool is_duplicate_device(const struct site_file *file, const struct line_config *line,
                                const struct device_config *device)
{
    for (const struct line_config *other = file->lines; other <= line; other++) {
        for (const struct device_config *each = other->devices;
             each < other->devices + other->device_count; each++) {
            if ((other == line && each->address == device->address) ||
                (device->id[0] && strcmp(each->id, device->id) == 0))
                return true;
        }
    }
    return false;
}

/* Reads the `pair` key, which is the id of the other gateway, or false if the device is not
 * paired. */
static bool read_pair(struct site_file_reader *reader, const struct conf *group,
                      struct device_config *device)
{
    const struct conf *pair = conf_child(group, "pair");
    if (!pair)
        return true;
    device->pairing = PAIRING_STATED;
    if (pair->type == CONF_BOOL && pair->number == 0)
        return true;
    if (pair->type != CONF_STRING || !pair->string[0] ||
        strlen(pair->string) >= sizeof device->partner)
        return conf_fail(
            pair, reader->error,
            "'pair' must be the id of the other gateway, as pair = \"east\"; or false");
    text_copy(device->partner, sizeof device->partner, pair->string);
    return true;
}

static bool has_partner_id(const struct device_config *device, const char *id)
{
    return id[0] && strcmp(device->partner, id) == 0;
}

/* Checks that the device's partner exists, and that no other `pair` key contradicts this one. */
static bool check_pair(struct site_file_reader *reader, const struct conf *group,
                       const struct device_config *device)
{
    const struct site_file *file = reader->file;
    bool found = false, clash = false;
    for (const struct line_config *line = file->lines; line < file->lines + file->line_count;
         line++) {
        for (const struct device_config *other = line->devices;
             other < line->devices + line->device_count; other++) {
            if (other != device && has_partner_id(device, other->id)) {
                found = true;
                clash |= other->pairing == PAIRING_STATED && !has_partner_id(other, device->id);
            } else if (other != device) {
                clash |= has_partner_id(other, device->partner);
            }
        }
    }
    if (!found)
        return conf_fail(conf_child(group, "pair"), reader->error,
                         "no other device has the id '%s'; give the other gateway id = \"%s\";",
                         device->partner, device->partner);
    return !clash || conf_fail(conf_child(group, "pair"), reader->error,
                               "another 'pair' contradicts this one; a pair is just two gateways");
}

static bool check_pairs(struct site_file_reader *reader, const struct conf *lines)
{
    const struct line_config *line = reader->file->lines;
    CONF_EACH (group, lines) {
        const struct device_config *device = line++->devices;
        CONF_EACH (entry, conf_child(group, "devices")) {
            if (device->partner[0] && !check_pair(reader, entry, device))
                return false;
            device++;
        }
    }
    return true;
}

/* If the unit's prefix is a device's id, assigns the unit to that device, as if the unit were
 * listed inside the device. Returns false if no device has that id. */
static bool assign_to_device(const struct site_file *file, struct name *unit)
{
    for (size_t l = 0; l < file->line_count; l++) {
        const struct line_config *line = &file->lines[l];
        for (size_t d = 0; d < line->device_count; d++) {
            char prefix[sizeof unit->id.device];
            text_format(prefix, sizeof prefix, "%s/", line->devices[d].id);
            if (strcmp(prefix, unit->id.device) == 0) {
                unit->line = l;
                unit->address = line->devices[d].address;
                unit->id.device[0] = '\0';
                return true;
            }
        }
    }
    return false;
}

/* Fails if the unit's prefix is an id that no device has. */
static bool assign_unit(struct site_file_reader *reader, struct name *unit)
{
    const char *prefix = unit->id.device;
    return !isalpha((unsigned char)prefix[0]) || assign_to_device(reader->file, unit) ||
           error_set(reader->error,
                     "%s:%d: no device has the id '%.*s'; correct this unit's prefix, or give its "
                     "device that id",
                     unit->source, unit->source_line, (int)strlen(prefix) - 1, prefix);
}

/* With a wrong prefix, an expected unit would never be reported as missing, and a setting for
 * findings would never apply. A file without lines may be about any history's devices. */
static bool assign_units(struct site_file_reader *reader)
{
    const struct site_file *file = reader->file;
    for (size_t i = 0; i < file->units.count; i++) {
        if (file->units.list[i].expected && !assign_unit(reader, &file->units.list[i]))
            return false;
    }
    for (const struct site_finding *each = file->findings.first; each && file->line_count;
         each = each->next) {
        if (each->unit != ALL_UNITS && !assign_unit(reader, &file->units.list[each->unit]))
            return false;
    }
    return true;
}

static bool read_device(struct site_file_reader *reader, const struct conf *group,
                        struct line_config *line)
{
    struct device_config device = {.address = 1};
    const char *map = NULL, *id = "";
    if (!conf_check_keys(group, device_keys, reader->error) ||
        !conf_int(group, "address", 1, 255, &device.address, reader->error) ||
        !read_path(reader, group, "map", true, &map) ||
        !conf_string(group, "id", &id, reader->error) || !read_pair(reader, group, &device))
        return false;
    text_copy(device.id, sizeof device.id, id);
    if (strlen(id) >= sizeof device.id || id[strspn(id, "abcdefghijklmnopqrstuvwxyz0123456789-")] ||
        (id[0] && (id[0] < 'a' || id[0] > 'z')))
        return conf_fail(conf_child(group, "id"), reader->error,
                         "an id is a small letter, and up to 14 more letters, digits and dashes");
    if (is_duplicate_device(reader->file, line, &device))
        return conf_fail(group, reader->error,
                         "another device has this address or id; give each its own");
    device.map = map ? catalog_get(reader->catalog, map, reader->error) : NULL;
    if (map && !device.map)
        return conf_fail(conf_child(group, "map"), reader->error, "%s", reader->error->text);
    line->devices[line->device_count++] = device;
    return read_units(
        reader, group,
        (struct name){.line = (size_t)(line - reader->file->lines), .address = device.address});
}

static bool read_link(struct site_file_reader *reader, const struct conf *group,
                      struct link_options *link)
{
    struct error *error = reader->error;
    const char *target = NULL;
    int parity = -1;
    *link = site_file_default_link();
    if (!conf_require(group, "target", error) || !conf_string(group, "target", &target, error) ||
        !conf_int(group, "baud", 1, 4000000, &link->serial.baud, error) ||
        !conf_word(group, "parity", serial_parity_names, &parity, error) ||
        !conf_int(group, "stop_bits", 1, 2, &link->serial.stop_bits, error) ||
        !conf_seconds(group, "timeout", 0.001, 60, &link->timeout_ms, error) ||
        !conf_seconds(group, "pause", 0, 10, &link->pause_ms, error) ||
        !conf_bool(group, "shared_bus", &link->shared_bus, error) ||
        !conf_int(group, "priority", 1, 16, &link->priority, error))
        return false;
    if (parity >= 0)
        link->serial.parity = SERIAL_PARITY_LETTERS[parity];
    if (link->serial.baud && !link_check_baud(link->serial.baud, error))
        return conf_fail(conf_child(group, "baud"), error, "%s", error->text);
    return link_parse_target(target, &link->target, error) ||
           conf_fail(conf_child(group, "target"), error, "%s", error->text);
}

static bool read_line(struct site_file_reader *reader, const struct conf *group)
{
    struct site_file *file = reader->file;
    struct line_config *line = &file->lines[file->line_count++];
    const struct conf *devices;
    if (!check_keys(group, line_keys, reader->error) || !read_link(reader, group, &line->link) ||
        !conf_nested(group, "devices", CONF_LIST, &devices, reader->error))
        return false;
    for (const struct line_config *other = file->lines; other < line; other++) {
        if (site_file_same_target(&other->link.target, &line->link.target))
            return conf_fail(group, reader->error,
                             "this target is listed twice; put all its devices in one line");
    }
    line->devices = arena_new(reader->arena, conf_length(devices) + 1, sizeof *line->devices);
    CONF_EACH (device, devices) {
        if (!read_device(reader, device, line))
            return false;
    }
    if (!line->device_count)
        line->devices[line->device_count++].address = 1;
    return true;
}

bool site_file_read(struct site_file *file, const struct conf *root, struct arena *arena,
                    struct catalog *catalog, struct error *error)
{
    static const char *const keys[] = {
        "format",   "name",         "read_only", "theme",          "fahrenheit", "mouse", "journal",
        "history",  "history_size", "names",     "names_encoding", "interval",   "units", "lines",
        "findings", "mute",         NULL};
    struct site_file_reader reader = {file, arena, catalog, error};
    const struct conf *lines;
    *file = (struct site_file){.path = root->file};
    if (!check_keys(root, keys, error) || !conf_check_format(root, SITE_FORMAT, error) ||
        !conf_string(root, "name", &file->name, error) ||
        !conf_bool(root, "read_only", &file->read_only, error) ||
        !conf_bool(root, "fahrenheit", &file->fahrenheit, error) ||
        !conf_bool(root, "mouse", &file->mouse, error) ||
        !read_path(&reader, root, "theme", true, &file->theme) ||
        !read_path(&reader, root, "journal", false, &file->journal) ||
        !read_path(&reader, root, "history", false, &file->history) ||
        !conf_int(root, "history_size", 1, 1000000, &file->history_size_mb, error) ||
        !read_path(&reader, root, "names", false, &file->names) ||
        !conf_string(root, "names_encoding", &file->names_encoding, error) ||
        !conf_seconds(root, "interval", 0.01, 3600, &file->interval_ms, error) ||
        !site_findings_read(&file->findings, root, ALL_UNITS, arena, error) ||
        !read_units(&reader, root, (struct name){0}) ||
        !conf_nested(root, "lines", CONF_LIST, &lines, error))
        return false;
    const char *history = NULL;
    if (conf_string(root, "history", &history, error) && history && !history[0])
        return conf_fail(conf_child(root, "history"), error,
                         "'history' must name a file; to keep no history, leave it out");
    if (conf_length(lines) > MAX_LINES)
        return conf_fail(lines, error, "a site can have at most %d lines", MAX_LINES);
    file->lines = arena_new(arena, conf_length(lines), sizeof *file->lines);
    CONF_EACH (line, lines) {
        if (!read_line(&reader, line))
            return false;
    }
    return check_pairs(&reader, lines) && assign_units(&reader);
}
