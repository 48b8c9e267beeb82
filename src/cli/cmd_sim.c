/* `vrftop sim SCENARIO` serves a simulated site. `vrftop demo` also runs the console on that
 * site. */
#include "cli/commands.h"

#include "base/text.h"
#include "base/time_text.h"
#include "cli/console_session.h"
#include "cli/errors.h"
#include "demo/prefill.h"
#include "edit/journal.h"
#include "sim/sim.h"

#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#define DAY_SECONDS ((time_t)24 * 3600)

static struct sim *start_sim(const struct options *options, const char *scenario,
                             struct error *error)
{
    struct sim_options settings = {
        .transport_given = options->listen >= 0,
        .transport = options->listen >= 0 ? (enum link_transport)options->listen : LINK_SERIAL,
        .port = options->port > 0 ? options->port : 0,
        .serial = options->serial,
        .turnaround_ms = options->turnaround_ms,
    };
    return sim_start(scenario, &settings, error);
}

int cmd_sim(const struct options *options)
{
    sigset_t stop_signals;
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGINT);
    sigaddset(&stop_signals, SIGTERM);
    sigaddset(&stop_signals, SIGHUP);
    sigprocmask(SIG_BLOCK, &stop_signals, NULL);

    struct error error;
    struct sim *sim = start_sim(options, options->words[0], &error);
    if (!sim)
        return cli_fail(EXIT_TROUBLE, &error);
    puts(sim_target(sim));
    fflush(stdout);
    int signal;
    sigwait(&stop_signals, &signal);
    sim_stop(sim);
    return 0;
}

/* Simulated values must never get into a real history, so the demo writes only to a new file. */
static bool configure_history(struct session *session, const struct options *options,
                              const struct sim *sim, struct prefill *prefill, struct error *error)
{
    struct stat file;
    if (options->history && lstat(options->history, &file) == 0)
        return error_set(error,
                         "%s exists, and the demo writes only a new history; give --history "
                         "another name, or open that one with `vrftop %s`",
                         options->history, options->history);
    struct simulated_site *site = &prefill->site;
    *site = (struct simulated_site){.target = sim_target(sim), .names = &session->names};
    site->scripts = sim_scripts(sim, &site->device_count);
    prefill->start = time(NULL);
    prefill->from = prefill->start - site->scripts[0]->scenario->past_days * DAY_SECONDS;
    if (options->since && !time_parse(options->since, prefill->start, &prefill->from, error))
        return error_wrap(error, "--since");
    if (prefill->from > prefill->start ||
        prefill->start - prefill->from > SCENARIO_MAX_PAST_DAYS * DAY_SECONDS)
        return error_set(error, "for the demo, --since must be within the last %d days",
                         SCENARIO_MAX_PAST_DAYS);
    session->recorder_config.path = options->history ? options->history : HISTORY_TEMPORARY;
    session->recorder_config.prefill = prefill->from < prefill->start ? prefill_write : NULL;
    session->recorder_config.context = prefill;
    return true;
}

/* A demo takes its names from the scenario. It uses neither the real site file nor the real
 * journal. */
static bool run_demo(struct session *session, const struct options *given, const struct sim *sim,
                     struct prefill *prefill, struct error *error)
{
    struct options options = *given;
    size_t count;
    const int *addresses = sim_addresses(sim, &options.address_count);
    memcpy(options.addresses, addresses, options.address_count * sizeof *addresses);
    const struct sim_name *names = sim_names(sim, &count);
    for (size_t i = 0; i < count; i++) {
        struct name entry = {.address = names[i].address};
        if (unit_id_parse(names[i].unit, &entry.id))
            names_add(&session->names, entry, names[i].name);
    }
    if (journal_default_path(session->journal, sizeof session->journal, error)) {
        strrchr(session->journal, '/')[1] = '\0';
        text_append(session->journal, sizeof session->journal, "demo-journal.jsonl");
    }
    session->config.site_name = sim_site_name(sim);
    return configure_history(session, &options, sim, prefill, error) &&
           session_configure(session, &options, sim_target(sim), error) &&
           console_session_run(session, &options, true, error);
}

int cmd_demo(const struct options *options)
{
    struct session session = {0};
    struct prefill prefill;
    struct error error;
    struct sim *sim = start_sim(options, options->words[0] ? options->words[0] : "office", &error);
    bool ran = sim && run_demo(&session, options, sim, &prefill, &error);
    session_close(&session);
    if (sim)
        sim_stop(sim);
    return ran ? 0 : cli_fail(EXIT_TROUBLE, &error);
}
