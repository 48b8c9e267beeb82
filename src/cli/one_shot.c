#include "cli/one_shot.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/thread.h"
#include "cli/errors.h"
#include "cli/output_file.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A fifth of the time, up to this much, is kept for printing the result. */
#define MAX_RESERVE_MS 250
#define EXIT_MS 20 /* what starting and ending the process may take */

struct one_shot {
    const struct options *options;
    struct one_shot_rules rules;
    int64_t due_ms, end_ms; /* when to stop waiting, and when to exit; 0 without a deadline */
    pthread_t watchdog;
    struct wakeup stopped;

    pthread_mutex_t lock;      /* guards the rest; the watchdog takes it and never gives it back */
    struct output_file output; /* its fd is -1 unless stdout is redirected */
    int status;
    const char *consequence;
    bool finished;
};

/* The watchdog must not wait for a reader, nor for a stream that the main thread has locked. */
static void write_if_ready(int fd, const char *text, size_t size)
{
    struct pollfd ready = {.fd = fd, .events = POLLOUT};
    if (poll(&ready, 1, 0) == 1 && write(fd, text, size) < 0)
        return; /* the exit code still tells of the failure */
}

static void replace_output(const char *name, const char *text, size_t size)
{
    struct output_file file;
    struct error ignored;
    if (output_file_open(&file, name, &ignored) && write(file.fd, text, size) == (ssize_t)size)
        output_file_commit(&file, &ignored);
}

/* Puts the command's result for a failure in place of whatever it has printed. */
static void write_failure(const struct one_shot *shot, const struct error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *buffer = shot->rules.print_failure ? open_memstream(&text, &size) : NULL;
    if (!buffer)
        return;
    shot->rules.print_failure(buffer, shot->options, error);
    fclose(buffer);
    if (size && shot->output.path[0])
        replace_output(shot->output.name, text, size);
    else if (size)
        write_if_ready(STDOUT_FILENO, text, size);
    free(text);
}

static void report_overrun(const struct one_shot *shot)
{
    struct error error, ignored;
    char line[sizeof error.text + 16];
    error_set(&error, "the deadline passed%s", shot->consequence);
    if (shot->status == EXIT_TROUBLE)
        write_failure(shot, &error);
    else
        output_file_commit(&shot->output, &ignored);
    text_format(line, sizeof line, "vrftop: %s\n", error.text);
    write_if_ready(STDERR_FILENO, line, strlen(line));
}

static void *watch_deadline(void *context)
{
    struct one_shot *shot = context;
    struct pollfd stopped = {.fd = shot->stopped.fd, .events = POLLIN};
    for (int64_t left_ms; (left_ms = shot->end_ms - clock_ms()) > 0;) {
        /* The kernel may lengthen a wait by a thousandth, so a long one is made in parts. */
        if (poll(&stopped, 1, left_ms < 1000 ? (int)left_ms : 1000) > 0)
            return NULL;
    }
    pthread_mutex_lock(&shot->lock);
    if (!shot->finished)
        report_overrun(shot);
    _exit(shot->status);
}

static void start_watchdog(struct one_shot *shot, int deadline_ms)
{
    int64_t end_ms = clock_ms() + deadline_ms - EXIT_MS;
    shot->due_ms = end_ms - (deadline_ms / 5 < MAX_RESERVE_MS ? deadline_ms / 5 : MAX_RESERVE_MS);
    shot->end_ms = end_ms;
    shot->stopped = wakeup_open();
    shot->watchdog = thread_start(watch_deadline, shot);
}

static bool redirect_stdout(struct one_shot *shot, struct error *error)
{
    struct output_file file;
    if (!output_file_open(&file, shot->options->output, error))
        return false;
    pthread_mutex_lock(&shot->lock);
    shot->output = file;
    dup2(file.fd, STDOUT_FILENO);
    pthread_mutex_unlock(&shot->lock);
    return true;
}

bool one_shot_start(struct options *options, struct one_shot_rules rules, struct error *error)
{
    struct one_shot *shot = options->one_shot = memory_new(1, sizeof *shot);
    *shot = (struct one_shot){.options = options,
                              .rules = rules,
                              .lock = PTHREAD_MUTEX_INITIALIZER,
                              .output = {.name = "the output", .fd = -1},
                              .status = EXIT_TROUBLE,
                              .consequence = " before there was a result"};
    if (options->deadline_ms >= 0)
        start_watchdog(shot, options->deadline_ms);
    return !options->output || redirect_stdout(shot, error);
}

void one_shot_stop(struct one_shot *shot)
{
    if (shot->end_ms) {
        wakeup_signal(&shot->stopped);
        pthread_join(shot->watchdog, NULL);
        wakeup_close(&shot->stopped);
    }
    if (shot->output.fd >= 0)
        close(shot->output.fd);
    free(shot);
}

int one_shot_wait_ms(const struct one_shot *shot, int wanted_ms)
{
    int64_t left_ms = shot && shot->due_ms ? shot->due_ms - clock_ms() : wanted_ms;
    return left_ms >= wanted_ms ? wanted_ms : left_ms > 0 ? (int)left_ms : 0;
}

bool one_shot_is_due(const struct one_shot *shot)
{
    return one_shot_wait_ms(shot, 1) == 0;
}

void one_shot_expect(struct one_shot *shot, int status, const char *consequence)
{
    pthread_mutex_lock(&shot->lock);
    shot->status = status;
    shot->consequence = consequence;
    pthread_mutex_unlock(&shot->lock);
}

/* A reader that has left, as `head` does, is no failure. */
static bool flush_stdout(const struct one_shot *shot, struct error *error)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) || (errno == EPIPE && !shot->output.path[0]) ||
           output_file_fail(&shot->output, error);
}

int one_shot_finish(struct one_shot *shot, int status)
{
    if (shot->finished)
        return shot->status;
    struct error error;
    bool written = flush_stdout(shot, &error);
    bool complete = status != EXIT_TROUBLE ||
                    (shot->rules.trouble_has_result && output_file_has_result(&shot->output));

    pthread_mutex_lock(&shot->lock);
    written = written && (!complete || output_file_commit(&shot->output, &error));
    shot->status = written || shot->rules.keeps_status ? status : EXIT_TROUBLE;
    shot->finished = true;
    pthread_mutex_unlock(&shot->lock);
    if (!written && (shot->output.path[0] || !shot->rules.keeps_status))
        cli_print_error(&error);
    return shot->status;
}
