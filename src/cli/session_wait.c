/* Waits for a session's source, in the commands that end by themselves. */
#include "cli/session.h"

#include "base/clock.h"

#include <poll.h>
#include <unistd.h>

#define PROGRESS_AFTER_MS 700

bool session_read(struct session *session, struct error *error)
{
    session->purpose = SESSION_ONE_SHOT;
    if (!session_start(session, error))
        return false;

    int64_t show_ms = clock_ms() + PROGRESS_AFTER_MS;
    int shown = -1;
    for (double progress; !source_first_read_done(session->source, &progress);) {
        int percent = (int)(progress * 100);
        if (percent != shown && clock_ms() >= show_ms && isatty(STDERR_FILENO))
            fprintf(stderr, "\rreading %3d%%", shown = percent);
        poll(&(struct pollfd){.fd = source_fd(session->source), .events = POLLIN}, 1,
             PROGRESS_AFTER_MS);
    }
    if (shown >= 0)
        fputs("\r            \r", stderr);
    source_snapshot(session->source, &session->site);
    return true;
}

void session_await_edit(struct session *session, struct edit *out)
{
    struct source *source = session->source;
    for (source_edit_status(source, out); !edit_finished(out); source_edit_status(source, out)) {
        double progress;
        poll(&(struct pollfd){.fd = source_fd(source), .events = POLLIN}, 1, 100);
        source_first_read_done(source, &progress); /* called only to empty the descriptor */
    }
}
