/* Starts a job for each device that has changes to send or to check, and hands its outcomes back to
 * the journal and the queue. */
#include "poll/write/internal.h"

#include "base/clock.h"
#include "base/text.h"
#include "base/user.h"

#include <stdlib.h>

/* After this long a large edit lets one read of the poller in, so that alarms are still seen. */
#define TURN_MS 1000

/* Whether the journal has the change as under way, although it has ended. */
static bool needs_end_record(const struct write_job *job, size_t index)
{
    const struct change *change = &job->edit.changes[index];
    return job_owns(job, change) && job->queue->states[index].entry.id[0] &&
           change->outcome != OUTCOME_WATCHING;
}

/* "Setpoint: from 22 °C to 24 °C, by alice", with the outcome unless it is confirmed. */
static void describe_sent_change(const struct change *change, const char *user, char *out,
                                 size_t size)
{
    char old[VALUE_TEXT_SIZE], new[VALUE_TEXT_SIZE];
    codec_format(change->point, &change->old, FORMAT_UNIT | FORMAT_LABEL, old, sizeof old);
    codec_format(change->point, &change->wanted, FORMAT_UNIT | FORMAT_LABEL, new, sizeof new);
    text_format(out, size, "%s: ", change->point->label);
    if (change_is_release(change))
        text_append(out, size, "released");
    else if (value_known(&change->old))
        text_append(out, size, "from %s to %s", old, new);
    else
        text_append(out, size, "set to %s", new);
    text_append(out, size, ", by %s", user);
    if (change->outcome != OUTCOME_CONFIRMED)
        text_append(out, size, " (%s%s)", change->outcome == OUTCOME_UNKNOWN ? "outcome " : "",
                    outcome_label(change->outcome));
}

static void note_edit(const struct write_job *job, size_t index)
{
    const struct change *change = &job->edit.changes[index];
    const struct journal_entry *entry = &job->queue->states[index].entry;
    char own_user[sizeof entry->user], text[sizeof job_site(job)->events->text];
    if (!entry->user[0])
        user_login_name(own_user, sizeof own_user);
    describe_sent_change(change, entry->user[0] ? entry->user : own_user, text, sizeof text);
    struct store *store = shared_lock(job->queue->shared);
    store_note_edit(store, &job_site(job)->devices[change->device], entry->unit, change->point,
                    text);
    shared_unlock(job->queue->shared);
}

static void record_ends(struct write_job *job)
{
    struct journal_entry *entries = memory_new(job->edit.count, sizeof *entries);
    struct write_state *states = job->queue->states;
    size_t count = 0;
    for (size_t i = 0; i < job->edit.count; i++) {
        if (needs_end_record(job, i)) {
            entries[count] = states[i].entry;
            journal_set_outcome(&entries[count++], &job->edit.changes[i]);
        }
    }
    struct error error;
    bool recorded = !count || job_record(job, entries, count, &error);
    for (size_t i = 0; i < job->edit.count; i++) {
        struct change *change = &job->edit.changes[i];
        if (!needs_end_record(job, i))
            continue;
        states[i].entry.id[0] = '\0';
        if (change_was_sent(change))
            note_edit(job, i);
        if (!recorded)
            text_join(change->detail, sizeof change->detail, "; ", error.text);
    }
    free(entries);
}

/* An outcome is written to the journal before anyone else can see it. Returns with the lock
 * held. */
static struct store *end_job(struct write_job *job)
{
    record_ends(job);
    struct store *store = shared_lock(job->queue->shared);
    for (size_t i = 0; i < job->edit.count; i++) {
        const struct change *ours = &job->edit.changes[i];
        struct change *queued = &job->queue->edit.changes[i];
        if (!job_owns(job, ours))
            continue;
        queued->stable = ours->stable;
        queued->has_priorities = ours->has_priorities;
        queued->old_at_our_priority = ours->old_at_our_priority;
        if (ours->outcome != queued->outcome) {
            change_set_outcome(queued, ours->outcome, ours->detail);
            queued->old = ours->old;
        }
    }
    if (job->queue->end_watch)
        shared_notify(job->queue->shared);
    edit_free(&job->edit);
    return store;
}

/* Returns whether there was anything to do. If not, lowers *wake_ms to when there will be. */
static bool run_job(struct write_job *job, int64_t *wake_ms)
{
    struct write_queue *queue = job->queue;
    bool waiting = false, watching = false;
    const struct site *site = store_site(shared_lock(queue->shared));
    int64_t check_ms = queue->next_check_ms[job_device(job) - site->devices];
    for (size_t i = 0; i < queue->edit.count; i++) {
        waiting |= job_owns_with_outcome(job, &queue->edit.changes[i], OUTCOME_WAITING);
        watching |= job_owns_with_outcome(job, &queue->edit.changes[i], OUTCOME_WATCHING);
    }
    bool check_due = watching && (queue->end_watch || site->now_ms >= check_ms);
    if (waiting || check_due)
        edit_copy(&job->edit, &queue->edit);
    shared_unlock(queue->shared);

    bool sent = waiting && send_next_unit(job);
    if (!sent && check_due)
        watch_changes(job);
    if (!sent && !check_due) {
        edit_free(&job->edit);
        if (watching && check_ms < *wake_ms)
            *wake_ms = check_ms;
        return false;
    }
    poll_line_publish(job->line, end_job(job));
    return true;
}

void writer_run(struct write_queue *queue, struct poll_line *line, int64_t *wake_ms)
{
    int64_t until_ms = clock_ms() + TURN_MS;
    bool busy;
    do {
        busy = false;
        for (size_t i = 0; i < poll_line_device_count(line) && !poll_line_is_cancelled(line); i++) {
            struct write_job job = {
                .queue = queue, .line = line, .poller = poll_line_device(line, i)};
            busy |= run_job(&job, wake_ms);
        }
    } while (busy && clock_ms() < until_ms);
    if (busy)
        *wake_ms = 0;
}

void writer_abandon(struct write_queue *queue)
{
    struct write_job job = {.queue = queue};
    edit_copy(&job.edit, &queue->edit);
    job_replace_outcome(&job, OUTCOME_WAITING, OUTCOME_FAILED, "vrftop was ended first");
    job_replace_outcome(&job, OUTCOME_WATCHING, OUTCOME_UNKNOWN,
                        "vrftop was ended before the unit had shown it for long enough");
    end_job(&job);
    shared_unlock(queue->shared);
}
