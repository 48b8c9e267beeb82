#include "cli/console_session.h"

#include "base/clock.h"
#include "base/text.h"
#include "cli/cmd_diff.h"
#include "report/service_report.h"
#include "source/past.h"
#include "ui/console.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Opening a serial port or connecting to a nearby host fails well within this time, if it fails. */
#define OPEN_WAIT_MS 250

/* The report of an earlier moment lists the events and changes of this time before it. */
#define PAST_REPORT_SECONDS ((time_t)24 * 3600)

/* What save_report() needs to write a service report. */
struct report_context {
    const struct session *session;
    time_t started;
};

/* Creates a report file in `folder`. If the name is taken, a number is added, so that no file is
 * overwritten. */
static FILE *create_report(const char *folder, time_t now, char *path, size_t size)
{
    char stamp[32];
    FILE *file = NULL;
    clock_format_local(now, "%Y%m%d-%H%M%S", stamp, sizeof stamp);
    errno = EEXIST;
    for (int copy = 1; !file && errno == EEXIST; copy++) {
        text_format(path, size, "%s/vrftop-report-%s", folder, stamp);
        if (copy > 1)
            text_append(path, size, "-%d", copy);
        text_append(path, size, ".txt");
        file = fopen(path, "wxe");
    }
    return file;
}

static bool read_journal(const struct session *session, const struct site *site,
                         struct journal *out, struct error *error)
{
    const char *own_path = session->journal[0] ? session->journal : NULL;
    struct source_status status;
    source_status(session->source, &status);
    bool exists = status.sharing == SHARING_ATTACHED ||
                  (own_path && (site->features.live || source_has_past(session->source)));
    return !exists || source_read_journal(session->source, own_path, out, error);
}

/* Gives the site the newest recorded events since a time. The caller frees the returned array. */
static struct event *use_recorded_events(struct source *source, struct site *site, time_t since,
                                         struct error *error)
{
    struct event_filter filter = {
        .period = {since, site->time}, .newest_first = true, .limit = SITE_EVENTS};
    struct event_page page;
    if (!source_events(source, &filter, &page, error))
        return NULL;
    struct event *events = memory_new(SITE_EVENTS, sizeof *events);
    for (size_t i = 0; i < page.count; i++)
        events[page.count - 1 - i] = page.events[i].event;
    free(page.events);
    site->events = events;
    site->event_count = page.count;
    return events;
}

static bool write_report(const struct site *site, const struct journal *journal, time_t since,
                         char *path, size_t size, struct error *error)
{
    const char *home = getenv("HOME");
    FILE *file = create_report(".", site->time, path, size);
    if (!file && home)
        file = create_report(home, site->time, path, size);
    if (file)
        service_report_write(file, site, journal, since);
    return (file && fclose(file) == 0) ||
           error_set(error, "cannot write %s: %s", path, strerror(errno));
}

static bool save_report(void *context, const struct report_request *request,
                        struct report_paths *out, struct error *error)
{
    const struct report_context *report = context;
    struct source *source = report->session->source;
    struct site site = *request->site;
    struct event *recorded = NULL;
    time_t since = report->started;
    if (!site.features.live && source_has_past(source)) {
        since = site.time - PAST_REPORT_SECONDS;
        recorded = use_recorded_events(source, &site, since, error);
        if (!recorded)
            return false;
    }
    struct journal journal = {0};
    bool saved = read_journal(report->session, &site, &journal, error) &&
                 write_report(&site, &journal, since, out->text, sizeof out->text, error);
    free(journal.entries);
    free(recorded);
    return saved;
}

bool console_session_run(struct session *session, const struct options *options, bool demo,
                         struct error *error)
{
    const struct site_file *file = &session->file;
    struct report_context report = {session, time(NULL)};
    struct console_options console = {
        .theme = options->theme ? options->theme : file->theme,
        .journal = session->journal[0] ? session->journal : NULL,
        .relock_ms = options->relock_ms,
        .demo = demo,
        .fahrenheit = options->fahrenheit || file->fahrenheit,
        .mouse = options->mouse || file->mouse,
        .load_dump = cmd_diff_load_dump,
        .dump_context = session,
        .save_report = save_report,
        .context = &report,
    };
    session->config.depth = DEPTH_EVERYTHING;
    session->config.journal = session->read_only ? NULL : console.journal;
    return console_check(&console, error) && session_start(session, error) &&
           source_wait_open(session->source, OPEN_WAIT_MS, error) &&
           console_run(session->source, &console, error);
}
