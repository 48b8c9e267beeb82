/* `vrftop check` and `vrftop dump`: one read of the site, and a report of it. */
#include "cli/commands.h"

#include "base/text.h"
#include "cli/errors.h"
#include "cli/session.h"
#include "report/report.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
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
}

/* Whether stdout and stderr are the same file, where a message on both would appear twice. */
static bool stdout_is_stderr(void)
{
    struct stat out, err;
    return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &err) == 0 &&
           out.st_dev == err.st_dev && out.st_ino == err.st_ino;
}

int cmd_check_fail(const struct options *options, const struct error *error)
{
    char line[sizeof error->text];
    text_clean(line, sizeof line, error->text);
    for (char *bar = line; (bar = strchr(bar, '|'));)
        *bar = '/';
    if (options->format == OUTPUT_TEXT)
        printf("VRF UNKNOWN - %s\n", line);
    return options->format == OUTPUT_TEXT && stdout_is_stderr() ? EXIT_TROUBLE
                                                                : cli_fail(EXIT_TROUBLE, error);
}

int cmd_check(const struct options *options)
{
    /* The text format names only the units that have an alarm, so only their kinds need to be
     * read. */
    struct session session = {
        .config.depth = options->format == OUTPUT_TEXT ? DEPTH_ALARMS : DEPTH_ALARMS_AND_KINDS};
    struct error error;
    int status = EXIT_TROUBLE;
    if (session_prepare(&session, options, options->words[0], &error) &&
        session_read(&session, &error)) {
        print_report(&(struct report){.site = &session.site, .out = stdout, .check = true},
                     options->format);
        if (options->format != OUTPUT_TEXT || !stdout_is_stderr())
            session_print_problems(&session);
        /* A guessed map is mentioned only on a terminal, where someone is setting up the check.
         * From cron, the message would cause a mail after every run. */
        session_print_advice(&session, isatty(STDERR_FILENO));
        status = (int)site_verdict(&session.site).health;
    } else {
        cmd_check_fail(options, &error);
    }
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
    bool any_read = false, all_read = true;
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

static int dump(struct session *session, const struct options *options, const char **ids)
{
    struct error error;
    const struct unit **only =
        arena_new(&session->arena, options->word_count + 1, sizeof(struct unit *));
    struct report report = {.site = &session->site, .out = stdout, .only = *ids ? only : NULL};
    bool found = find_units(&session->site, ids, only, &error);
    int status = dump_status(&report);
    if (found && (status != EXIT_TROUBLE || options->format != OUTPUT_TEXT))
        print_report(&report, options->format);
    session_print_problems(session);
    session_print_advice(session, false);
    if (!found && status != EXIT_TROUBLE)
        return cli_fail(EXIT_TROUBLE, &error);
    if (status == EXIT_PARTLY_READ) {
        if (session->site.features.live)
            error_set(&error, "not everything could be read; --trace FILE records why");
        else
            error_set(&error, "the saved %s does not hold everything",
                      session->site.features.saved_as);
        cli_print_error(&error);
    }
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
    int status = read ? dump(&session, options, ids) : cli_fail(EXIT_TROUBLE, &error);
    session_close(&session);
    return status;
}
