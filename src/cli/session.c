/* Opens a session's source, reads from it and closes it. */
#include "cli/session.h"

#include "base/clock.h"
#include "base/text.h"
#include "base/time_text.h"
#include "cli/errors.h"
#include "history/file/format.h"
#include "history/read/timeline.h"
#include "saved/dump.h"
#include "saved/saved_source.h"
#include "site/verdict.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

/* How long --at waits for the history that a demo makes when it starts. */
#define PREFILL_WAIT_MS 60000
#define PREFILL_POLL_MS 50

static bool open_dump(struct session *session, struct error *error)
{
    struct dump_options options = {&session->catalog, session->map, &session->names};
    struct store *store = dump_load(session->file_target, &options, error);
    if (store && session->options->at) {
        store_free(store);
        return error_set(error, "%s is a saved dump, which holds one moment; --at needs a history",
                         session->file_target);
    }
    const char *extension = strrchr(session->file_target, '.');
    if (!store && extension && strcmp(extension, HISTORY_EXTENSION) == 0)
        error_set(error, "%s is no history, or is damaged", session->file_target);
    session->source = store ? saved_source_open(store) : NULL;
    return session->source != NULL;
}

static bool open_live(struct session *session, struct error *error)
{
    if (session->purpose != SESSION_ONE_SHOT && !session_prepare_recorder(session, error))
        return false;
    session->source = session_open_lines(session, error);
    if (session->source && session->purpose == SESSION_CONSOLE) {
        struct history_options options = session_history_options(session);
        session->history = history_open_source(session->source, &options);
        session->source = timeline_open_live(session->source, session->history);
    }
    return session->source != NULL;
}

/* The console stays live underneath, so that the user can return to the present. */
static bool open_live_at(struct session *session, time_t at, struct error *error)
{
    session_close_history(session);
    if (!open_live(session, error))
        return false;
    struct period recorded;
    int64_t until_ms = clock_ms() + (session->recorder_config.prefill ? PREFILL_WAIT_MS : 0);
    while (!source_recorded_period(session->source, &recorded, error) && clock_ms() < until_ms)
        poll(NULL, 0, PREFILL_POLL_MS);
    return source_seek(session->source, at, SEEK_EXACT, error);
}

/* This is the only place that chooses the kind of source. */
bool session_start(struct session *session, struct error *error)
{
    const char *typed = session->options->at;
    time_t at = 0;
    if (typed && !time_parse(typed, time(NULL), &at, error))
        return error_wrap(error, "--at");
    if (session->file_target && !history_is_database(session->file_target))
        return open_dump(session, error);
    if (!session->file_target && !typed)
        return open_live(session, error);

    bool could_be_live = session->purpose == SESSION_CONSOLE && !session->file_target;
    if (could_be_live && (session->recorder_config.path || session->options->history))
        return open_live_at(session, at, error);
    if (!session_open_history(session, error))
        return false;
    if (could_be_live && session->history_owner)
        return open_live_at(session, at, error);
    session->source = timeline_open_recorded(session->history, typed ? &at : NULL, error);
    return session->source != NULL;
}

void session_print_advice(const struct session *session, bool include_guesses)
{
    const struct site *site = &session->site;
    struct error error;
    struct source_status status;
    source_status(session->source, &status);
    if (status.warning.text[0]) {
        error_wrap(&status.warning, "warning");
        cli_print_error(&status.warning);
    }
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (include_guesses && device->guess && device->map) {
            error_set(&error,
                      "the map %s for device %d is a guess, and the wrong one misses faults; "
                      "name the right one with --map or in the site file",
                      device->map->name, device->address);
            cli_print_error(&error);
        }
        for (size_t u = 0; u < device->unit_count; u++) {
            const struct unit *unit = &device->units[u];
            if (unit->present && !names_check_kind(site->names, device, unit, &error)) {
                error_wrap(&error, "warning: %s%s", device->prefix, unit->id);
                cli_print_error(&error);
            }
        }
    }
}

void session_print_problems(const struct session *session)
{
    const struct site *site = &session->site;
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        struct error error = device->problem;
        if (!device_lost(device) && device->contradicted)
            error_set(&error,
                      "warning: the device does not answer as %s does, so values may be wrong; try "
                      "without --map",
                      device->map->name);
        else if (!device_lost(device) && !device_overflows(site, device, &error))
            continue;
        if (site->device_count > 1)
            error_wrap(&error, "%s #%d", site->lines[device->line].target, device->address);
        cli_print_error(&error);
    }
}

void session_close(struct session *session)
{
    site_free(&session->site);
    /* If a thread is stuck looking up a host name, it uses the rest of the session until the
     * process exits, so the rest must not be freed. */
    if (session->source && !source_close(session->source))
        return;
    session_close_history(session);
    recorder_free(session->recorder);
    if (session->trace)
        fclose(session->trace);
    names_free(&session->names);
    names_free(&session->file.units);
    catalog_free(&session->catalog);
    arena_free(&session->arena);
}
