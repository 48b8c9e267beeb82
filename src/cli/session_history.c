/* Finds a session's history: the file that it records in, or the one that it reads. */
#include "cli/session.h"

#include "base/file.h"
#include "base/folder.h"
#include "base/text.h"
#include "base/time_text.h"
#include "history/read/moment.h"
#include "history/read/timeline.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Where the packaged service records. */
#define SERVICE_HISTORY "/var/lib/vrftop/history.db"

enum history_search {
    HISTORY_OPENED,
    HISTORY_ABSENT, /* there is none, or only one of other devices */
    HISTORY_UNREADABLE,
};

/* The site file's history belongs to the whole site that it describes. A session on other lines, or
 * on only some of its devices, must not record there. */
static bool is_whole_site(const struct session *session)
{
    return session->uses_site_file && !session->partial;
}

/* Each target that is not the site file's gets a file of its own, such as history-ttyUSB0.db. */
static const char *default_path(struct session *session)
{
    char name[NAME_MAX] = "history", *path = arena_new(&session->arena, PATH_MAX, 1);
    if (!is_whole_site(session) || !session->file.line_count) {
        const char *target = session->config.lines->link.target.text;
        text_append(name, sizeof name, "-%.200s", target + (strncmp(target, "/dev/", 5) ? 0 : 5));
        for (char *at = name; *at; at++)
            *at = isalnum((unsigned char)*at) || *at == '.' ? *at : '-';
    }
    text_append(name, sizeof name, HISTORY_EXTENSION);
    return folder_state_path(name, path, PATH_MAX) ? path : NULL;
}

/* A file that is no database would be set aside as a damaged history. */
static bool check_is_no_other_file(const struct session *session, const char *path,
                                   struct error *error)
{
    const char *others[] = {session->file.path,      session->file.names,
                            session->options->names, session->options->trace,
                            session->journal,        session->map ? session->map->file : NULL};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i] && file_paths_are_same(path, others[i]))
            return error_set(error, "%s has another use; name a file of its own for the history",
                             path);
    }
    return true;
}

bool session_prepare_recorder(struct session *session, struct error *error)
{
    struct recorder_config *config = &session->recorder_config;
    if (!config->path)
        config->path = session->options->history;
    if (!config->path && is_whole_site(session))
        config->path = session->file.history;
    if (!config->path && session->purpose != SESSION_RECORD)
        return true;
    if (!config->path && !(config->path = default_path(session)))
        return error_set(
            error, "HOME is not set, so there is no place for the history; give --history FILE");
    if (config->path[0] && !check_is_no_other_file(session, config->path, error))
        return false;
    config->size_limit = session->file.history_size_mb
                             ? (int64_t)session->file.history_size_mb * MEGABYTE
                             : HISTORY_DEFAULT_SIZE_LIMIT;
    session->recorder = recorder_new(config, error);
    return session->recorder != NULL;
}

struct history_options session_history_options(struct session *session)
{
    return (struct history_options){&session->catalog, session->map, &session->names};
}

static const char *find_history_file(struct session *session)
{
    if (session->uses_site_file && session->file.history)
        return session->file.history;
    const char *own = default_path(session);
    if (own && access(own, F_OK) == 0)
        return own;
    bool of_site_file = session->uses_site_file && session->file.line_count;
    return of_site_file && access(SERVICE_HISTORY, F_OK) == 0 ? SERVICE_HISTORY : NULL;
}

/* Returns the owner of the lines, if there is one that keeps a history. */
static struct source *attach_to_recorder(struct session *session)
{
    enum session_purpose purpose = session->purpose;
    struct error no_owner;
    session->purpose = SESSION_READ_HISTORY;
    struct source *owner = session_open_lines(session, &no_owner);
    session->purpose = purpose;
    struct source_status status = {0};
    if (owner)
        source_status(owner, &status);
    if (owner && !status.keeps_history)
        source_close(owner);
    return status.keeps_history ? owner : NULL;
}

static bool is_on_line(const struct site *site, const struct device *device,
                       const struct line_config *line)
{
    struct link_target recorded;
    struct error ignored;
    return link_parse_target(site->lines[device->line].target, &recorded, &ignored) &&
           site_file_same_target(&recorded, &line->link.target);
}

/* Adds the recorded devices that stand for one that was asked for: the one with its address, or
 * all on the line if no address was stated. */
static bool add_recorded(const struct session *session, const struct site *site,
                         const struct line_config *line, int address, struct prefix_pair *pairs,
                         size_t *count)
{
    size_t before = *count;
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (*count == site->device_count || !is_on_line(site, device, line) ||
            (device->address != address && !session_assumes_address(session)))
            continue;
        text_copy(pairs[*count].owners, sizeof pairs->owners, device->prefix);
        text_copy(pairs[(*count)++].ours, sizeof pairs->ours, device->prefix);
    }
    return *count > before;
}

/* A file that was not named as the target must hold the devices that were asked for, and then
 * shows only those. */
static bool choose_devices(struct session *session, const char *path, const struct site *site,
                           struct error *error)
{
    struct prefix_pair *pairs = arena_new(&session->arena, site->device_count, sizeof *pairs);
    size_t count = 0;
    for (const struct line_config *line = session->config.lines;
         line < session->config.lines + session->config.line_count; line++) {
        for (size_t d = 0; d < line->device_count; d++) {
            int address = line->devices[d].address;
            if (!add_recorded(session, site, line, address, pairs, &count))
                return error_set(error,
                                 "%s has no record of %s #%d, but of %s #%d; to see that, name the "
                                 "file as the TARGET",
                                 path, line->link.target.text, address,
                                 site->lines[site->devices->line].target, site->devices->address);
        }
    }
    if (count == 1)
        pairs->ours[0] = '\0';
    if (count < site->device_count)
        history_choose_devices(session->history, pairs, count);
    return true;
}

static enum history_search check_file_fits(struct session *session, const char *path,
                                           struct error *error)
{
    const char *typed = session->options->at;
    struct moment moment = {0};
    time_t at;
    bool read = typed ? time_parse(typed, time(NULL), &at, error) &&
                            moment_at(session->history, at, SEEK_EXACT, &moment, error)
                      : moment_last(session->history, &moment, error);
    bool fits = read && choose_devices(session, path, &moment.site, error);
    site_free(&moment.site);
    return fits ? HISTORY_OPENED : read ? HISTORY_ABSENT : HISTORY_UNREADABLE;
}

/* Sets `error` unless the history is opened. */
static enum history_search search_history(struct session *session, struct error *error)
{
    struct history_options options = session_history_options(session);
    const char *path = session->file_target ? session->file_target : session->options->history;
    if (!path && (session->history_owner = attach_to_recorder(session))) {
        session->history = history_open_source(session->history_owner, &options);
        return HISTORY_OPENED;
    }
    if (!path && !(path = find_history_file(session))) {
        error_set(error,
                  "no history of %s was found; `vrftop record` keeps one, or name a history file "
                  "as the TARGET",
                  session->config.lines->link.target.text);
        return HISTORY_ABSENT;
    }
    session->history = history_open_file(path, &options, error);
    if (!session->history)
        return access(path, F_OK) != 0 && errno == ENOENT ? HISTORY_ABSENT : HISTORY_UNREADABLE;
    return session->file_target ? HISTORY_OPENED : check_file_fits(session, path, error);
}

bool session_open_history(struct session *session, struct error *error)
{
    return search_history(session, error) == HISTORY_OPENED;
}

/* Returns the history of the vrftop that the source is attached to, or NULL. */
static struct history *open_owners_history(struct session *session)
{
    struct history_options options = session_history_options(session);
    struct source_status status;
    source_status(session->source, &status);
    return status.keeps_history ? history_open_source(session->source, &options) : NULL;
}

static bool begin_together(struct history *a, struct history *b)
{
    struct period of_a, of_b;
    struct error ignored;
    return history_recorded_period(a, &of_a, &ignored) &&
           history_recorded_period(b, &of_b, &ignored) && of_a.from == of_b.from;
}

/* If --history names the file that the owner is recording in, the owner is asked, because the file
 * lacks the last few minutes. */
bool session_add_past(struct session *session, struct error *error)
{
    const char *named = session->options->history;
    struct history *owners = open_owners_history(session);
    enum history_search found = owners && !named ? HISTORY_OPENED : search_history(session, error);
    if (owners && found == HISTORY_OPENED && (!named || begin_together(owners, session->history))) {
        session_close_history(session);
        session->history = owners;
    } else {
        history_close(owners);
    }
    if (found == HISTORY_OPENED) {
        session->source = timeline_open_live(session->source, session->history);
        if (!source_has_past(session->source))
            error_set(&session->history_problem,
                      "the vrftop that keeps the history reads the devices with other settings; "
                      "use its site file, or name the file with --history");
        return true;
    }
    session_close_history(session);
    if (found == HISTORY_UNREADABLE)
        session->history_problem = *error;
    return !named;
}

void session_close_history(struct session *session)
{
    history_close(session->history);
    if (session->history_owner)
        source_close(session->history_owner);
    session->history = NULL;
    session->history_owner = NULL;
}
