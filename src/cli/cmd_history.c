/* `vrftop history`: the recorded events or values of a period. */
#include "cli/commands.h"

#include "base/clock.h"
#include "base/time_text.h"
#include "cli/errors.h"
#include "cli/session.h"
#include "history/export/print.h"

#define DEFAULT_DAYS 30

/* Without --until there is no end, because a record can lie after the latest recording if the clock
 * has been set back. */
#define END_OF_TIME ((time_t)(sizeof(time_t) > 4 ? INT64_C(253402300799) : INT32_MAX))

static bool parse_option(const char *name, const char *text, time_t now, time_t *out,
                         struct error *error)
{
    return !text || time_parse(text, now, out, error) || error_wrap(error, "%s", name);
}

static bool parse_period(const struct options *options, struct period *out, struct error *error)
{
    time_t now = time(NULL);
    *out = (struct period){0, END_OF_TIME};
    return parse_option("--since", options->since, now, &out->from, error) &&
           parse_option("--until", options->until, now, &out->to, error) &&
           (out->from <= out->to || error_set(error, "--since is later than --until; swap them"));
}

static void print_note(const char *before, time_t time, const char *format, const char *after)
{
    char text[32];
    struct error note;
    clock_format_local(time, format, text, sizeof text);
    error_set(&note, "%s%s%s", before, text, after);
    cli_print_error(&note);
}

/* Gives the period its default start, and says if the user is likely to miss something. */
static bool fit_period(const struct options *options, struct history *history,
                       struct period *period, struct error *error)
{
    struct period recorded;
    if (!history_recorded_period(history, &recorded, error))
        return false;
    time_t end = period->to < recorded.to ? period->to : recorded.to;
    if (!options->since)
        period->from = end - (time_t)DEFAULT_DAYS * 24 * 3600;
    if (!options->since && recorded.from < period->from)
        print_note("this is limited to the 30 days from ", period->from, "%Y-%m-%d %H:%M",
                   "; for what was recorded before, give --since");
    else if (period->to < recorded.from)
        print_note("the record begins at ", recorded.from, "%Y-%m-%d %H:%M:%S", "");
    else if (period->from > recorded.to)
        print_note("the latest recording ends at ", recorded.to, "%Y-%m-%d %H:%M:%S", "");
    return true;
}

/* A recorder that cannot write, for example, may lack some of what happened. */
static void print_owner_warning(const struct session *session)
{
    struct source_status status = {0};
    if (session->history_owner)
        source_status(session->history_owner, &status);
    if (status.warning.text[0]) {
        error_wrap(&status.warning, "warning");
        cli_print_error(&status.warning);
    }
}

static bool choose_points(struct session *session, const char *list,
                          struct history_selection *selection, struct error *error)
{
    struct error note = {""};
    if (list &&
        !selection_choose_points(selection, session->history, list, &session->arena, &note, error))
        return false;
    if (note.text[0])
        cli_print_error(&note);
    return true;
}

static bool print_history(struct session *session, const struct options *options,
                          const struct history_selection *selection, struct error *error)
{
    struct error warning = {""};
    struct export_request request = {
        .history = session->history,
        .selection = selection,
        .names = &session->names,
        .out = stdout,
        .format = options->format == OUTPUT_JSON  ? EXPORT_JSON
                  : options->format == OUTPUT_CSV ? EXPORT_CSV
                                                  : EXPORT_TEXT,
        .fahrenheit = options->fahrenheit || session->file.fahrenheit,
        .warning = &warning,
    };
    bool printed = (options->points ? export_print_values : export_print_events)(&request, error);
    if (warning.text[0])
        cli_print_error(&warning);
    return printed;
}

int cmd_history(const struct options *options)
{
    const char **ids = options->words;
    const char *target = session_take_target(&ids);
    struct session session = {.purpose = SESSION_READ_HISTORY};
    struct history_selection selection = {0};
    struct error error;
    bool printed =
        parse_period(options, &selection.period, &error) &&
        session_prepare(&session, options, target, &error) &&
        session_open_history(&session, &error) &&
        selection_choose_units(&selection, session.history, ids, &session.arena, &error) &&
        choose_points(&session, options->points, &selection, &error) &&
        fit_period(options, session.history, &selection.period, &error) &&
        print_history(&session, options, &selection, &error);
    print_owner_warning(&session);
    int status = printed ? 0 : cli_fail(EXIT_TROUBLE, &error);
    session_close(&session);
    return status;
}
