/* Opens a session's source, reads from it and closes it. */
#include "cli/session.h"

#include "base/text.h"
#include "cli/errors.h"
#include "saved/dump.h"
#include "saved/saved_source.h"
#include "site/verdict.h"

#include <stdlib.h>

bool session_start(struct session *session, struct error *error)
{
    if (session->file_target) {
        struct dump_options options = {&session->catalog, session->map, &session->names};
        struct store *store = dump_load(session->file_target, &options, error);
        session->source = store ? saved_source_open(store) : NULL;
    } else {
        session->source = session_open_lines(session, error);
    }
    return session->source != NULL;
}

void session_print_advice(const struct session *session, bool include_guesses)
{
    const struct site *site = &session->site;
    struct error error;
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
    if (session->trace)
        fclose(session->trace);
    names_free(&session->names);
    names_free(&session->file.units);
    catalog_free(&session->catalog);
    arena_free(&session->arena);
}
