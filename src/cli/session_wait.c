/* Waits for a session's source, in the commands that end by themselves. */
#include "cli/session.h"

#include "base/clock.h"
#include "cli/one_shot.h"

#include <poll.h>
#include <unistd.h>

#define PROGRESS_AFTER_MS 700

bool session_read(struct session *session, struct error *error)
{
    session->purpose = SESSION_ONE_SHOT;
    if (!session_start(session, error))
        return false;

    const struct one_shot *shot = session->options->one_shot;
    int64_t show_ms = clock_ms() + PROGRESS_AFTER_MS;
    int shown = -1;
    for (double progress;
         !source_first_read_done(session->source, &progress) && !one_shot_is_due(shot);) {
        int percent = (int)(progress * 100);
        if (percent != shown && clock_ms() >= show_ms && isatty(STDERR_FILENO))
            fprintf(stderr, "\rreading %3d%%", shown = percent);
        poll(&(struct pollfd){.fd = source_fd(session->source), .events = POLLIN}, 1,
             one_shot_wait_ms(shot, PROGRESS_AFTER_MS));
    }
    if (shown >= 0)
        fputs("\r            \r", stderr);
    source_snapshot(session->source, &session->site);
    return true;
}

bool session_read_with_past(struct session *session, struct error *error)
{
    const struct options *options = session->options;
    session->config.depth = DEPTH_EVERYTHING;
    if (!session_read(session, error))
        return false;
    if (session->file_target && options->history && !source_has_past(session->source))
        return error_set(error,
                         "%s is a saved dump, which holds one moment; leave out --history, or name "
                         "the history as the TARGET",
                         session->file_target);
    return session->file_target || options->at || session_add_past(session, error);
}

/* A change that is still waiting may be on the wire at this moment, or may yet be sent by the owner
 * of the line. So it too is unknown, and is never said to be unsent. */
static void end_at_deadline(struct edit *edit)
{
    for (struct change *change = edit->changes; change < edit->changes + edit->count; change++) {
        if (change->outcome == OUTCOME_WAITING)
            change_set_outcome(change, OUTCOME_UNKNOWN,
                               "the deadline passed, and it may have been sent; see the journal");
        else if (change->outcome == OUTCOME_WATCHING)
            change_set_outcome(change, OUTCOME_UNKNOWN,
                               "it was sent, but the deadline passed before it was confirmed");
    }
}

void session_await_edit(struct session *session, struct edit *out)
{
    struct source *source = session->source;
    const struct one_shot *shot = session->options->one_shot;
    for (source_edit_status(source, out); !edit_finished(out); source_edit_status(source, out)) {
        if (one_shot_is_due(shot)) {
            end_at_deadline(out);
            return;
        }
        double progress;
        poll(&(struct pollfd){.fd = source_fd(source), .events = POLLIN}, 1,
             one_shot_wait_ms(shot, 100));
        source_first_read_done(source, &progress); /* called only to empty the descriptor */
    }
}
