/* Works out a session's configuration from the options and the site file. */
#include "cli/session.h"

#include "base/assets.h"
#include "base/file.h"
#include "base/log_file.h"
#include "base/text.h"
#include "cli/site_findings_check.h"
#include "edit/journal.h"
#include "history/file/format.h"

#include <errno.h>
#include <glob.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEFAULT_INTERVAL_MS 1000
#define RECORDER_TRACE_BYTES (16L * 1024 * 1024)

const char *session_take_target(const char ***words)
{
    struct unit_id id;
    const char *first = **words;
    if (!first || (first[0] != '/' && first[0] != '.' && unit_id_parse(first, &id) &&
                   !history_is_database(first)))
        return NULL;
    ++*words;
    return first;
}

static bool read_site_file(struct session *session, const struct options *options,
                           struct error *error)
{
    char path[PATH_MAX];
    if (!options->config && !assets_locate("vrftop.conf", path, sizeof path))
        return true;
    const struct conf *root =
        conf_load(&session->arena, options->config ? options->config : path, error);
    return root && site_file_read(&session->file, root, &session->arena, &session->catalog, error);
}

static bool fail_without_target(const struct session *session, struct error *error)
{
    static const char *const patterns[] = {"/dev/ttyUSB*", "/dev/ttyACM*",   "/dev/ttyAMA*",
                                           "/dev/ttymxc*", "/dev/ttyRS485*", "/dev/ttyS[0-3]"};
    char ports[240] = "";
    for (size_t p = 0; p < COUNT_OF(patterns); p++) {
        glob_t found;
        if (glob(patterns[p], 0, NULL, &found) != 0)
            continue;
        for (size_t i = 0; i < found.gl_pathc; i++)
            text_join(ports, sizeof ports, ", ", found.gl_pathv[i]);
        globfree(&found);
    }
    return error_set(
        error, "no TARGET, and %s; name a serial port (%s%s) or tcp://HOST, or try `vrftop demo`",
        session->file.path ? "the site file has no lines" : "no site file",
        ports[0] ? "here: " : "none is present", ports);
}

/* Checks a target that is not an existing file. Without this check, a mistyped file name or a bare
 * host name would be reported as a missing serial port. */
static bool check_meant_as_port(const char *target, struct error *error)
{
    static const char *const file_extensions[] = {".json", HISTORY_EXTENSION, NULL};
    const char *extension = strrchr(target, '.');
    if (strstr(target, "://"))
        return true;
    if (extension && text_in_list(extension, file_extensions))
        return error_set(error, "cannot open %s: %s", target, strerror(errno));
    return strchr(target, '/') ||
           error_set(error,
                     "there is no port or file '%s'; for a host write tcp://%s, and give a serial "
                     "port's whole path, as /dev/ttyUSB0",
                     target, target);
}

/* Configures one line for the target. If the site file lists the target, the line keeps the file's
 * settings and devices, and *index is its position in the file. Returns whether the site file's
 * names apply to the line. */
static bool choose_line(struct session *session, const struct link_target *target, size_t *index)
{
    struct site_file *file = &session->file;
    struct line_config *line = arena_new(&session->arena, 1, sizeof *line);
    *line = (struct line_config){site_file_default_link(),
                                 arena_new(&session->arena, 1, sizeof *line->devices), 1};
    line->devices->address = 1;
    for (*index = 0; *index < file->line_count; ++*index) {
        if (site_file_same_target(&file->lines[*index].link.target, target)) {
            *line = file->lines[*index];
            break;
        }
    }
    line->link.target = *target;
    session->config.lines = line;
    session->config.line_count = 1;
    session->partial = file->line_count > 1;
    return *index < file->line_count || !file->line_count;
}

static void choose_addresses(struct session *session, const struct options *options,
                             struct line_config *line)
{
    struct device_config *devices =
        arena_new(&session->arena, options->address_count, sizeof *devices);
    for (size_t i = 0; i < options->address_count; i++) {
        devices[i].address = options->addresses[i];
        for (size_t k = 0; k < line->device_count; k++) {
            if (line->devices[k].address == devices[i].address)
                devices[i] = line->devices[k];
        }
    }
    for (size_t k = 0; session->file.line_count && k < line->device_count; k++) {
        bool kept = false;
        for (size_t i = 0; i < options->address_count; i++)
            kept |= devices[i].address == line->devices[k].address;
        session->partial |= !kept;
    }
    line->devices = devices;
    line->device_count = options->address_count;
}

static bool check_map_fits_link(const struct line_config *line, const struct map *map,
                                struct error *error)
{
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        for (size_t i = 0; i < type->point_count; i++) {
            enum space space = type->points[i].write_place.base.space;
            if (!link_supports_space(line->link.target.transport, space))
                return error_set(
                    error,
                    "the map %s has %s addresses, which %s cannot reach; leave out --map, or "
                    "choose another",
                    map->name, space_info(space)->name, line->link.target.text);
        }
    }
    return true;
}

static bool apply_line_options(struct session *session, const struct options *options,
                               struct line_config *line, struct error *error)
{
    options_apply_link(options, &line->link);
    line->link.trace = session->trace;
    if (options->address_count)
        choose_addresses(session, options, line);
    if (line->link.target.transport == LINK_BACNET && line->device_count > 1)
        return error_set(error, "%s is one device; addresses are for Modbus",
                         line->link.target.text);
    for (struct device_config *device = line->devices; device < line->devices + line->device_count;
         device++) {
        device->map = session->map ? session->map : device->map;
        if (device->map ? !check_map_fits_link(line, device->map, error)
                        : !catalog_load_outlines(&session->catalog, error))
            return false;
    }
    return true;
}

static bool has_kind(struct map *const *maps, size_t count, const char *id)
{
    for (size_t i = 0; i < count; i++) {
        for (const char **each = maps[i]->kind_ids; *each; each++) {
            if (strcasecmp(*each, id) == 0)
                return true;
        }
    }
    return false;
}

/* Fails if a name refers to a kind of unit that no map has. A misspelt kind would otherwise match
 * no unit, without any message. */
static bool check_kinds_in_names(struct session *session, struct error *error)
{
    struct catalog *catalog = &session->catalog;
    for (size_t i = 0; i < session->names.count; i++) {
        const struct name *entry = &session->names.list[i];
        const char *kinds[] = {entry->id.number >= 0 ? entry->id.kind : "", entry->kind};
        for (size_t k = 0; entry->source && k < COUNT_OF(kinds); k++) {
            if (!kinds[k][0] || has_kind(catalog->maps, catalog->map_count, kinds[k]))
                continue;
            if (!catalog_load_outlines(catalog, error))
                return false;
            if (!has_kind(catalog->outlines, catalog->outline_count, kinds[k]))
                return error_set(error,
                                 "%s:%d: no map has units called '%s'; use idu, fau, hydro, sys or "
                                 "mod, or the number alone",
                                 entry->source, entry->source_line, kinds[k]);
        }
    }
    return true;
}

/* Copies an entry of the site file's units, for the session's lines. Returns false if it is about
 * another line. Here and below, `line` is the index of the only site file line that is in use, or
 * SIZE_MAX if all are in use. */
static bool copy_unit_entry(const struct name *entry, size_t line, struct name *out)
{
    *out = *entry;
    out->line = line == SIZE_MAX ? entry->line : 0;
    return line == SIZE_MAX || !entry->address || entry->line == line;
}

static bool load_names(struct session *session, const struct options *options, bool from_file,
                       size_t line, struct error *error)
{
    const struct site_file *file = &session->file;
    const char *encoding = options->names_encoding ? options->names_encoding : file->names_encoding;
    if (from_file && file->names && !options->names &&
        !names_load_csv(&session->names, file->names, encoding, error))
        return false;
    for (size_t i = 0; from_file && i < file->units.count; i++) {
        struct name entry;
        if (!copy_unit_entry(&file->units.list[i], line, &entry))
            continue;
        /* If only some devices are read, a unit that is not assigned to a device may be on one of
         * the others, so it must not be reported as missing. */
        entry.expected &= !session->partial || entry.address || entry.id.device[0];
        names_add(&session->names, entry, file->units.list[i].text);
    }
    if (from_file && file->name)
        session->config.site_name = file->name;
    return (!options->names ||
            names_load_csv(&session->names, options->names, options->names_encoding, error)) &&
           check_kinds_in_names(session, error);
}

/* A dump or a history has its own names, but no settings for findings. So it gets those of the site
 * file, unless that may be about another site. */
static bool uses_file_findings(const struct session *session)
{
    const struct site_file *file = &session->file;
    return session->uses_site_file || session->options->config || !file->line_count ||
           (session->file_target && file->history &&
            file_paths_are_same(session->file_target, file->history));
}

static void choose_findings(struct session *session, size_t line)
{
    const struct site_file *file = &session->file;
    struct finding_setting *list = arena_new(&session->arena, file->findings.count, sizeof *list);
    session->findings = (struct finding_settings){
        .list = list, .fahrenheit = session->options->fahrenheit || file->fahrenheit};
    const struct site_finding *first = uses_file_findings(session) ? file->findings.first : NULL;
    for (const struct site_finding *each = first; each; each = each->next) {
        struct name *unit =
            each->unit == ALL_UNITS ? NULL : arena_new(&session->arena, 1, sizeof *unit);
        if ((each->mutes || each->threshold) &&
            (!unit || copy_unit_entry(&file->units.list[each->unit], line, unit)))
            list[session->findings.count++] =
                (struct finding_setting){each->rule, each->threshold, each->at->number, unit};
    }
}

static bool open_files(struct session *session, const struct options *options, struct error *error)
{
    const char *journal = options->journal ? options->journal : session->file.journal;
    struct error no_home;
    if (journal)
        text_copy(session->journal, sizeof session->journal, journal);
    else if (!session->journal[0])
        journal_default_path(session->journal, sizeof session->journal, &no_home);

    session->map = options->map ? catalog_get(&session->catalog, options->map, error) : NULL;
    if (options->map && !session->map)
        return false;
    if (!options->trace)
        return true;
    session->trace = session->purpose == SESSION_RECORD
                         ? log_file_stream(options->trace, RECORDER_TRACE_BYTES)
                         : fopen(options->trace, "ae");
    return session->trace ||
           error_set(error, "cannot write the trace %s: %s", options->trace, strerror(errno));
}

bool session_configure(struct session *session, const struct options *options, const char *target,
                       struct error *error)
{
    struct poll_config *config = &session->config;
    const struct site_file *file = &session->file;
    struct link_target parsed;
    struct stat status;
    size_t line = SIZE_MAX;
    bool use_file_names = true;
    session->options = options;
    if (!open_files(session, options, error))
        return false;
    /* To read a history, --history is enough. */
    if (!target && !file->line_count && (options->at || session->purpose == SESSION_READ_HISTORY))
        target = options->history;
    bool exists = target && stat(target, &status) == 0;
    if (target && *target && !exists && !check_meant_as_port(target, error))
        return false;
    if (exists && (S_ISREG(status.st_mode) || S_ISFIFO(status.st_mode))) {
        session->file_target = target;
        use_file_names = false;
    } else if (target) {
        if (!link_parse_target(target, &parsed, error))
            return false;
        session->uses_site_file = choose_line(session, &parsed, &line);
        use_file_names = session->uses_site_file || options->config;
    } else if (file->line_count) {
        session->uses_site_file = true;
        config->lines = file->lines;
        config->line_count = file->line_count;
    } else {
        return fail_without_target(session, error);
    }

    session->read_only =
        session->file_target
            ? history_is_database(target) ? "a history is read-only" : "a saved dump is read-only"
        : options->read_only ? "--read-only is given"
        : file->read_only    ? "the site file says read_only"
                             : NULL;
    config->catalog = &session->catalog;
    config->names = &session->names;
    config->wait_ms = options->wait_ms;
    config->interval_ms = options->interval_ms >= 0 ? options->interval_ms
                          : file->interval_ms       ? file->interval_ms
                                                    : DEFAULT_INTERVAL_MS;
    for (size_t i = 0; i < config->line_count; i++) {
        if (!apply_line_options(session, options, &config->lines[i], error))
            return false;
    }
    choose_findings(session, line);
    return load_names(session, options, use_file_names, line, error) &&
           site_findings_check(file, &session->catalog, session->map, error);
}

bool session_prepare(struct session *session, const struct options *options, const char *target,
                     struct error *error)
{
    return read_site_file(session, options, error) &&
           session_configure(session, options, target, error);
}

/* A line of the site file counts as stating its devices, even if it has only the default one. */
bool session_assumes_address(const struct session *session)
{
    for (size_t i = 0; i < session->file.line_count; i++) {
        if (session->file.lines[i].devices == session->config.lines->devices)
            return false;
    }
    return !session->options->address_count;
}
