/* `vrftop sim SCENARIO` serves a simulated site. `vrftop demo` also runs the console on that
 * site. */
#include "cli/commands.h"

#include "base/text.h"
#include "cli/console_session.h"
#include "cli/errors.h"
#include "edit/journal.h"
#include "sim/sim.h"

#include <signal.h>
#include <string.h>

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

/* A demo takes its names from the scenario. It uses neither the real site file nor the real
 * journal. */
static bool run_demo(struct session *session, const struct options *given, const struct sim *sim,
                     struct error *error)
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
    return session_configure(session, &options, sim_target(sim), error) &&
           console_session_run(session, &options, true, error);
}

int cmd_demo(const struct options *options)
{
    struct session session = {0};
    struct error error;
    struct sim *sim = start_sim(options, options->words[0] ? options->words[0] : "office", &error);
    bool ran = sim && run_demo(&session, options, sim, &error);
    session_close(&session);
    if (sim)
        sim_stop(sim);
    return ran ? 0 : cli_fail(EXIT_TROUBLE, &error);
}
