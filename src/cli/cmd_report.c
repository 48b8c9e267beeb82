/* `vrftop check` and `vrftop dump`: one read of the site, and a report of it. */
#include "cli/cmd_report.h"
#include "cli/commands.h"

#include "base/file.h"
#include "base/text.h"
#include "cli/check_findings.h"
#include "cli/errors.h"
#include "cli/one_shot.h"
#include "cli/session.h"
#include "report/report.h"

#include <stdlib.h>
#include <unistd.h>

#define EXIT_PARTLY_READ 1

static void print_report(const struct report *report, enum output_format format)
{
    static void (*const writers[])(const struct report *) = {[OUTPUT_TEXT] = report_text,
                                                             [OUTPUT_JSON] = report_json,
                                                             [OUTPUT_CSV] = report_csv,
                                                             [OUTPUT_PROMETHEUS] =
                                                                 report_prometheus};
    writers[format](report);
    if (report->cut_short && report->check && format == OUTPUT_CSV)
        report_failure_csv_row(report->out, REPORT_CUT_SHORT);
    if (report->findings && report->findings->problem.text[0] && format == OUTPUT_CSV)
        report_failure_csv_row(report->out, report->findings->problem.text);
}

/* Whether stdout and stderr are the same file, where a message on both would appear twice. */
static bool stdout_is_stderr(void)
{
    struct stat out, err;
    return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &err) == 0 &&
           file_is_same(&out, &err);
}

/* A monitoring system that reads the file of --output does not see the exit code. The file must
 * therefore tell of a failure, or the last healthy result would stand. */
void cmd_check_print_failure(FILE *out, const struct options *options, const struct error *error)
{
    static void (*const writers[])(FILE *, const char *) = {[OUTPUT_TEXT] = report_failure_text,
                                                            [OUTPUT_JSON] = report_failure_json,
                                                            [OUTPUT_CSV] = report_failure_csv,
                                                            [OUTPUT_PROMETHEUS] =
                                                                report_failure_prometheus};
    char line[sizeof error->text];
    text_clean(line, sizeof line, error->text);
    if (options->format == OUTPUT_TEXT || options->output)
        writers[options->format](out, line);
}

/* A dump in another format is a saved site, which a failure must not replace. */
void cmd_dump_print_failure(FILE *out, const struct options *options, const struct error *error)
{
    if (options->format == OUTPUT_PROMETHEUS)
        cmd_check_print_failure(out, options, error);
}

int cmd_check_fail(const struct options *options, const struct error *error)
{
    cmd_check_print_failure(stdout, options, error);
    return options->format == OUTPUT_TEXT && stdout_is_stderr() ? EXIT_TROUBLE
                                                                : cli_fail(EXIT_TROUBLE, error);
}

int cmd_dump_fail(const struct options *options, const struct error *error)
{
    cmd_dump_print_failure(stdout, options, error);
    return cli_fail(EXIT_TROUBLE, error);
}

static struct report start_report(const struct session *session)
{
    double progress;
    bool cut_short = session->site.features.live && one_shot_is_due(session->options->one_shot) &&
                     !site_first_read_done(&session->site, &progress);
    return (struct report){.site = &session->site, .out = stdout, .cut_short = cut_short};
}

/* The CSV has no place for a note, so there it goes to stderr. */
static void print_findings_problems(const struct report_findings *findings,
                                    enum output_format format)
{
    struct error error = findings->problem;
    if (format == OUTPUT_CSV && findings->note[0])
        error_set(&error, "%s", findings->note);
    if (error.text[0])
        cli_print_error(&error);
}

static int check(struct session *session, const struct options *options)
{
    struct report_findings findings = {0};
    struct report report = start_report(session);
    report.check = true;
    if (options->findings) {
        check_findings_collect(session, &findings);
        report.findings = &findings;
    }
    print_report(&report, options->format);
    if (options->format != OUTPUT_TEXT || !stdout_is_stderr()) {
        session_print_problems(session);
        print_findings_problems(&findings, options->format);
    }
    /* A guessed map is mentioned only on a terminal, where someone is setting up the check. From
     * cron, the message would cause a mail after every run. */
    session_print_advice(session, isatty(STDERR_FILENO));
    enum health health = report_verdict(&report).health;
    findings_free(&findings.open);
    return (int)health;
}

int cmd_check(const struct options *options)
{
    /* The text format names only the units that have an alarm, so only their kinds need to be
     * read. */
    struct session session = {
        .config.depth = options->format == OUTPUT_TEXT ? DEPTH_ALARMS : DEPTH_ALARMS_AND_KINDS};
    struct error error;
    bool read = session_prepare(&session, options, options->words[0], &error) &&
                (options->findings ? session_read_with_past(&session, &error)
                                   : session_read(&session, &error));
    int status = read ? check(&session, options) : cmd_check_fail(options, &error);
    status = one_shot_finish(options->one_shot, status);
    session_close(&session);
    return status;
}

static bool is_unread(const struct report *report, const struct device *device,
                      const struct unit *unit)
{
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        struct value value;
        if (report_has_point(report, device, unit, unit->kind->points[i], &value) &&
            value.quality == QUALITY_UNREAD)
            return true;
    }
    return device_lost(device);
}

static int dump_status(const struct report *report)
{
    bool any_read = false, all_read = !report->cut_short;
    for (size_t d = 0; d < report->site->device_count; d++) {
        const struct device *device = &report->site->devices[d];
        any_read |= device->map && device->answered_ms;
        all_read &= report->only || (device->map && !device_lost(device) &&
                                     !device_overflows(report->site, device, &(struct error){""}));
        for (size_t u = 0; u < device->unit_count; u++) {
            const struct unit *unit = &device->units[u];
            all_read &= report->only || unit->presence != TRUTH_UNKNOWN;
            all_read &= !report_has_unit(report, device, unit) || !is_unread(report, device, unit);
        }
    }
    return !any_read ? EXIT_TROUBLE : all_read ? 0 : EXIT_PARTLY_READ;
}

static bool find_units(const struct site *site, const char **ids, const struct unit **units,
                       struct error *error)
{
    for (size_t device, unit; *ids; ids++) {
        if (!site_find_unit(site, *ids, &device, &unit, error))
            return false;
        *units++ = &site->devices[device].units[unit];
    }
    return true;
}

static void explain_incomplete_dump(const struct report *report)
{
    struct error error;
    if (report->cut_short)
        error_set(&error, REPORT_CUT_SHORT);
    else if (report->site->features.live)
        error_set(&error, "not everything could be read; --trace FILE records why");
    else
        error_set(&error, "the saved %s does not hold everything", report->site->features.saved_as);
    cli_print_error(&error);
}

static int dump(struct session *session, const struct options *options, const char **ids)
{
    struct error error;
    const struct unit **only =
        arena_new(&session->arena, options->word_count + 1, sizeof(struct unit *));
    struct report report = start_report(session);
    report.only = *ids ? only : NULL;
    bool found = find_units(&session->site, ids, only, &error);
    int status = dump_status(&report);
    if (!found && report.cut_short)
        error_wrap(&error, REPORT_CUT_SHORT);
    if (!found)
        cmd_dump_print_failure(stdout, options, &error);
    else if (status != EXIT_TROUBLE || options->format == OUTPUT_PROMETHEUS ||
             (options->format != OUTPUT_TEXT && !options->output))
        print_report(&report, options->format);
    session_print_problems(session);
    session_print_advice(session, false);
    if (!found && status != EXIT_TROUBLE)
        return cli_fail(EXIT_TROUBLE, &error);
    if (status == EXIT_PARTLY_READ || report.cut_short)
        explain_incomplete_dump(&report);
    return status;
}

int cmd_dump(const struct options *options)
{
    const char **ids = options->words;
    const char *target = session_take_target(&ids);
    struct session session = {.config = {.depth = DEPTH_EVERYTHING, .only = *ids ? ids : NULL}};
    struct error error;
    bool read =
        session_prepare(&session, options, target, &error) && session_read(&session, &error);
    int status = read ? dump(&session, options, ids) : cmd_dump_fail(options, &error);
    status = one_shot_finish(options->one_shot, status);
    session_close(&session);
    return status;
}
