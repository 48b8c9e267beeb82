/* `vrftop report`: the service report of a period. */
#include "cli/commands.h"

#include "base/clock.h"
#include "base/text.h"
#include "base/time_text.h"
#include "cli/errors.h"
#include "cli/one_shot.h"
#include "cli/session.h"
#include "report/report.h"
#include "report/service/gather.h"
#include "report/service/write.h"

#include <string.h>

static enum output_format choose_format(const struct options *options)
{
    static const char *const html[] = {".html", ".htm", NULL}, *const json[] = {".json", NULL};
    const char *extension = options->output ? strrchr(options->output, '.') : NULL;
    if (options->format_given || !extension)
        return options->format;
    return text_in_list(extension, html)   ? OUTPUT_HTML
           : text_in_list(extension, json) ? OUTPUT_JSON
                                           : OUTPUT_TEXT;
}

/* Text under such a name would be a file that the customer cannot open. */
static bool check_format(const struct options *options, struct error *error)
{
    static const char *const others[] = {".pdf", ".doc", ".docx", ".xlsx", ".csv", NULL};
    const char *extension = options->output ? strrchr(options->output, '.') : NULL;
    if (options->format == OUTPUT_CSV)
        return error_set(error,
                         "`vrftop report` writes text, html or json; `vrftop history` has csv");
    if (!options->format_given && extension && text_in_list(extension, others))
        return error_set(error,
                         "`vrftop report` writes .txt, .html or .json, and not %s; a browser can "
                         "print the .html as a PDF",
                         extension);
    return true;
}

/* An end that was not given stays as it is. */
static bool parse_period(const struct options *options, struct period *out, struct error *error)
{
    time_t now = time(NULL);
    if (options->since && !time_parse(options->since, now, &out->from, error))
        return error_wrap(error, "--since");
    if (options->until && !time_parse(options->until, now, &out->to, error))
        return error_wrap(error, "--until");
    return !options->since || !options->until || out->from <= out->to ||
           error_set(error, "--since is later than --until; swap them");
}

/* Makes the session's snapshot the last one of the period. A period does not reach into the
 * future. */
static bool go_to_end(struct session *session, struct period *period, struct error *error)
{
    const struct options *options = session->options;
    const struct site *site = &session->site;
    time_t now = time(NULL), latest = site->features.live || site->time > now ? site->time : now;
    if (period->to > latest)
        period->to = latest;
    if (options->until && period->to < site->time && !source_has_past(session->source)) {
        /* "now" has passed by the time that the line has been read. */
        if (!site->features.live || strcmp(options->until, "now") != 0)
            return error_set(error, "--until needs a history, which `vrftop record` keeps");
        period->to = site->time;
    }
    if (options->until && period->to < site->time) {
        if (!source_seek(session->source, period->to, SEEK_EARLIER, error))
            return error_wrap(error, "--until");
        source_snapshot(session->source, &session->site);
    }
    char end[32];
    clock_format_local(site->time, "%Y-%m-%d %H:%M:%S", end, sizeof end);
    return !options->since || period->from <= site->time ||
           error_set(error, "nothing is known of that period; give --since a time before %s", end);
}

static bool check_something_is_known(const struct session *session, bool cut_short,
                                     struct error *error)
{
    const struct site *site = &session->site;
    bool known = !site->features.live || source_has_past(session->source);
    for (size_t d = 0; d < site->device_count; d++)
        known |= site->devices[d].map && site->devices[d].answered_ms;
    return known || error_set(error, cut_short ? REPORT_CUT_SHORT
                                               : "no device could be read, so there is no report");
}

static void write_report(struct session *session, const struct period *period, bool cut_short)
{
    const struct options *options = session->options;
    enum output_format format = choose_format(options);
    struct service_request request = {
        .source = session->source,
        .site = &session->site,
        .settings = &session->findings,
        .journal = session->journal[0] ? session->journal : NULL,
        .technician = options->technician,
        .notes = options->notes,
        .since = options->since ? &period->from : NULL,
        .until = options->until ? &period->to : NULL,
        .history_problem = &session->history_problem,
        .charts = format != OUTPUT_JSON,
        .cut_short = cut_short,
        .due_ms = clock_ms() + one_shot_wait_ms(options->one_shot, INT_MAX),
    };
    struct service_report report;
    service_gather(&request, &report);
    if (format == OUTPUT_HTML)
        service_write_html(stdout, &report);
    else if (format == OUTPUT_JSON)
        service_write_json(stdout, &report);
    else
        service_write_text(stdout, &report);
    service_free(&report);
}

static bool report_site(struct session *session, struct period *period, struct error *error)
{
    double progress;
    if (!go_to_end(session, period, error))
        return false;
    bool cut_short = session->site.features.live && one_shot_is_due(session->options->one_shot) &&
                     !site_first_read_done(&session->site, &progress);
    session_print_problems(session);
    session_print_advice(session, false);
    if (!check_something_is_known(session, cut_short, error))
        return false;
    write_report(session, period, cut_short);
    return true;
}

int cmd_service_report(const struct options *options)
{
    struct session session = {.purpose = SESSION_ONE_SHOT};
    struct period period = {0};
    struct error error;
    bool written = check_format(options, &error) && parse_period(options, &period, &error) &&
                   session_prepare(&session, options, options->words[0], &error) &&
                   session_read_with_past(&session, &error) &&
                   report_site(&session, &period, &error);
    int status = one_shot_finish(options->one_shot, written ? 0 : cli_fail(EXIT_TROUBLE, &error));
    session_close(&session);
    return status;
}
