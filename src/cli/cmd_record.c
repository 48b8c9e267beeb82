/* `vrftop record`: polls, keeps the history and serves the lines, until it is stopped. It logs on
 * stdout, one line for each event. */
#include "cli/commands.h"

#include "base/clock.h"
#include "base/text.h"
#include "cli/errors.h"
#include "cli/session.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define STATUS_EVERY_MS 250

/* Any thread may log. A line that stdout cannot take at once is dropped, so that a stuck reader of
 * the log cannot stop the recording. */
static void PRINTF_LIKE(2, 3) log_line(time_t when, const char *format, ...)
{
    char stamp[32], text[2 * ERROR_SIZE];
    clock_format_utc(when, stamp, sizeof stamp);
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    if (poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, 0) == 1)
        dprintf(STDOUT_FILENO, "%s %s\n", stamp, text);
}

static void log_event(void *context, const struct event *event, const char *name)
{
    (void)context;
    log_line(event->time, "%s%s%s%s%s: %s", event_type_name(event->type), event->unit[0] ? " " : "",
             event->unit, name[0] ? " " : "", name, event->text);
}

static void log_start(const struct session *session)
{
    char targets[ERROR_SIZE] = "";
    for (size_t i = 0; i < session->config.line_count; i++)
        text_join(targets, sizeof targets, ", ", session->config.lines[i].link.target.text);
    log_line(time(NULL), "recording %s in %s%s", targets, session->recorder_config.path,
             session->read_only ? "; writes are refused" : "");
}

/* What has been logged so far. */
struct logged_state {
    struct error warning;
    enum device_state *states;
};

/* An event says that a device is lost, and this says why. */
static void log_problems(const struct site *site, struct logged_state *logged)
{
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        if (device_lost(device) && device->state != logged->states[d])
            log_line(site->time, "warning: %s #%d: %s", site->lines[device->line].target,
                     device->address, device->problem.text);
        logged->states[d] = device->state;
    }
}

static void log_warning(struct source *source, struct logged_state *logged)
{
    struct source_status status;
    source_status(source, &status);
    if (strcmp(status.warning.text, logged->warning.text) == 0)
        return;
    if (status.warning.text[0])
        log_line(time(NULL), "warning: %s", status.warning.text);
    else
        log_line(time(NULL), "over: %s", logged->warning.text);
    logged->warning = status.warning;
}

static void run_until_signal(struct session *session, int signal_fd)
{
    size_t device_count = 0;
    for (size_t i = 0; i < session->config.line_count; i++)
        device_count += session->config.lines[i].device_count;
    struct logged_state logged = {
        .states = arena_new(&session->arena, device_count, sizeof *logged.states)};
    log_start(session);
    do {
        source_snapshot(session->source, &session->site);
        if (session->site.device_count <= device_count)
            log_problems(&session->site, &logged);
        log_warning(session->source, &logged);
    } while (poll(&(struct pollfd){.fd = signal_fd, .events = POLLIN}, 1, STATUS_EVERY_MS) <= 0);
}

/* SIGHUP is left alone under nohup. */
static int open_signal_fd(void)
{
    struct sigaction hangup;
    sigaction(SIGHUP, NULL, &hangup);
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    if (hangup.sa_handler != SIG_IGN)
        sigaddset(&signals, SIGHUP);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

static bool start(struct session *session, const struct options *options, struct error *error)
{
    if (!session_prepare(session, options, options->words[0], error))
        return false;
    if (session->file_target)
        return error_set(error,
                         "%s is a file, and `record` needs a line; to record in a file, give "
                         "--history FILE",
                         session->file_target);
    session->config.journal = session->read_only || !session->journal[0] ? NULL : session->journal;
    return session_start(session, error);
}

int cmd_record(const struct options *options)
{
    struct session session = {.purpose = SESSION_RECORD,
                              .config.depth = DEPTH_EVERYTHING,
                              .recorder_config.log_event = log_event};
    struct error error;
    int signal_fd = open_signal_fd();
    bool started = start(&session, options, &error);
    if (started)
        run_until_signal(&session, signal_fd);
    session_close(&session);
    close(signal_fd);
    if (!started)
        return cli_fail(EXIT_TROUBLE, &error);
    log_line(time(NULL), "stopped");
    return 0;
}
