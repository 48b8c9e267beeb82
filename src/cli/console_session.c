#include "cli/console_session.h"

#include "base/clock.h"
#include "base/text.h"
#include "cli/cmd_diff.h"
#include "report/service/gather.h"
#include "report/service/write.h"
#include "ui/console.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Opening a serial port or connecting to a nearby host fails well within this time, if it fails. */
#define OPEN_WAIT_MS 250

/* What save_report() needs to write a service report. */
struct report_context {
    const struct session *session;
    time_t changes_from;
    bool simulated;
};

struct report_files {
    FILE *text, *html;
};

/* Creates both files or neither, and overwrites none. */
static bool create_pair(const char *stem, struct report_paths *paths, struct report_files *out)
{
    text_format(paths->text, sizeof paths->text, "%s.txt", stem);
    text_format(paths->html, sizeof paths->html, "%s.html", stem);
    out->text = fopen(paths->text, "wxe");
    out->html = out->text ? fopen(paths->html, "wxe") : NULL;
    if (out->text && !out->html) {
        int cause = errno;
        fclose(out->text);
        unlink(paths->text);
        errno = cause;
    }
    return out->html != NULL;
}

/* If the name is taken, a number is added. */
static bool create_reports(const char *folder, time_t when, struct report_paths *paths,
                           struct report_files *out)
{
    char stamp[32], stem[PATH_MAX];
    clock_format_local(when, "%Y%m%d-%H%M%S", stamp, sizeof stamp);
    for (int copy = 1;; copy++) {
        text_format(stem, sizeof stem, "%s/vrftop-report-%s", folder, stamp);
        if (copy > 1)
            text_append(stem, sizeof stem, "-%d", copy);
        if (create_pair(stem, paths, out))
            return true;
        if (errno != EEXIST)
            return false;
    }
}

static bool close_report(FILE *file, const char *path, struct error *error)
{
    bool failed = ferror(file) != 0;
    return (fclose(file) == 0 && !failed) ||
           error_set(error, "cannot write %s: %s", path, strerror(errno));
}

static bool write_reports(const struct service_report *report, struct report_paths *paths,
                          struct error *error)
{
    const char *home = getenv("HOME");
    struct report_files files;
    if (!create_reports(".", report->time, paths, &files) &&
        !(home && create_reports(home, report->time, paths, &files)))
        return error_set(error, "cannot write %s: %s", paths->text, strerror(errno));
    service_write_text(files.text, report);
    bool written = close_report(files.text, paths->text, error);
    service_write_html(files.html, report);
    written &= close_report(files.html, paths->html, error);
    if (!written) {
        unlink(paths->text);
        unlink(paths->html);
    }
    return written;
}

static bool save_report(void *context, const struct report_request *asked, struct report_paths *out,
                        struct error *error)
{
    const struct report_context *saving = context;
    const struct session *session = saving->session;
    struct service_request request = {
        .source = session->source,
        .site = asked->site,
        .settings = asked->settings ? asked->settings : &session->findings,
        .journal = session->journal[0] ? session->journal : NULL,
        .technician = asked->technician,
        .notes = asked->note,
        .changes_from = saving->changes_from,
        .feed = asked->feed,
        .feed_from = asked->feed_from,
        .charts = true,
        .simulated = saving->simulated,
    };
    struct service_report report;
    service_gather(&request, &report);
    bool saved = write_reports(&report, out, error);
    service_free(&report);
    return saved;
}

bool console_session_run(struct session *session, const struct options *options, bool demo,
                         struct error *error)
{
    const struct site_file *file = &session->file;
    /* Earlier demos share the journal, and may have had the same target. */
    struct report_context report = {session, demo ? time(NULL) : 0, demo};
    struct console_options console = {
        .theme = options->theme ? options->theme : file->theme,
        .journal = session->journal[0] ? session->journal : NULL,
        .relock_ms = options->relock_ms,
        .demo = demo,
        .fahrenheit = options->fahrenheit || file->fahrenheit,
        .mouse = options->mouse || file->mouse,
        .load_dump = cmd_diff_load_dump,
        .dump_context = session,
        .findings = &session->findings,
        .save_report = save_report,
        .context = &report,
    };
    session->config.depth = DEPTH_EVERYTHING;
    session->config.journal = session->read_only ? NULL : console.journal;
    return console_check(&console, error) && session_start(session, error) &&
           source_wait_open(session->source, OPEN_WAIT_MS, error) &&
           console_run(session->source, &console, error);
}
