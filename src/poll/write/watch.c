/* Watches the changes that were sent. An acknowledgement does not show that a write took effect,
 * and neither does one reading: a gateway may store a value and then go back to the unit's own. So
 * the status is read until it has shown the change for the map's settling time, or the time is up.
 * The watch goes on while the device is lost, because it may be back in time. */
#include "poll/write/internal.h"

#include "base/clock.h"
#include "base/text.h"

#define CHECK_EVERY_MS 400

struct status_check {
    int64_t began_ms, ended_ms;
    bool read;
};

static void decide_status(struct write_job *job, const struct dependency_hook *hook)
{
    for (size_t i = 0; i < job->edit.count; i++) {
        if (job_owns_with_outcome(job, &job->edit.changes[i], OUTCOME_WATCHING))
            change_took_effect(&job->edit.changes[i], job_site(job), hook);
    }
}

static bool read_status(struct write_job *job)
{
    for (size_t i = 0; i < job->edit.count; i++) {
        const struct change *change = &job->edit.changes[i];
        if (job_owns_with_outcome(job, change, OUTCOME_WATCHING) && change_is_release(change))
            priority_check_release(job, i);
    }
    struct error ignored;
    return fresh_read(job, decide_status, &ignored);
}

/* Gives a change its final outcome. */
static void conclude(struct write_job *job, struct store *store, size_t index,
                     const struct status_check *check, enum truth shows)
{
    const struct site *site = job_site(job);
    const struct write_state *state = &job->queue->states[index];
    struct change *change = &job->edit.changes[index];
    const struct device *second = change_second_gateway(change, site);
    char detail[sizeof change->detail] = "the unit could not be read afterwards";
    enum outcome outcome = shows == TRUTH_YES  ? OUTCOME_CONFIRMED
                           : shows == TRUTH_NO ? OUTCOME_NOT_APPLIED
                                               : OUTCOME_UNKNOWN;
    if (change_is_release(change))
        text_copy(detail, sizeof detail, state->holder.text);
    else if (check->read)
        change_describe_effect(change, site, shows, detail, sizeof detail);
    if (shows != TRUTH_UNKNOWN)
        job_mark_written(job, store, change, false);
    if (state->reverted && shows == TRUTH_NO)
        text_join(detail, sizeof detail, "; ", "it showed for a moment, but did not hold");
    if (second && second->line != job_device(job)->line) {
        text_join(detail, sizeof detail, "; ",
                  "the units behind the other gateway were not watched");
        outcome = outcome == OUTCOME_CONFIRMED ? OUTCOME_ACCEPTED : outcome;
    }
    if (state->unacknowledged.text[0])
        text_join(detail, sizeof detail, "; ", state->unacknowledged.text);
    change_set_outcome(change, outcome, detail);
}

/* Updates one change from a check, and ends it if it is overdue. */
static void update_change(struct write_job *job, struct store *store, size_t index,
                          const struct status_check *check)
{
    struct change *change = &job->edit.changes[index];
    struct write_state *state = &job->queue->states[index];
    int settle_ms = change->map->settle_ms;
    enum truth shows = change_is_release(change) ? state->released
                       : check->read             ? change_took_effect(change, job_site(job), NULL)
                                                 : TRUTH_UNKNOWN;
    if (shows == TRUTH_NO) {
        state->reverted |= state->shown_ms != 0;
        state->shown_ms = 0;
    } else if (shows == TRUTH_YES && !state->shown_ms) {
        state->shown_ms = check->ended_ms;
    }
    change->stable =
        shows == TRUTH_YES && (!settle_ms || check->began_ms >= state->shown_ms + settle_ms);
    if (shows != TRUTH_YES &&
        check->began_ms >= state->deadline_ms + (state->shown_ms ? settle_ms : 0))
        conclude(job, store, index, check, shows);
}

/* One change may undo another, so a unit's changes are confirmed together, when all are stable. */
static void update_unit(struct write_job *job, struct store *store, size_t first,
                        const struct status_check *check)
{
    struct change *changes = job->edit.changes;
    size_t end = edit_unit_end(&job->edit, first);
    bool pending = false;
    for (size_t i = first; i < end; i++) {
        if (job_owns_with_outcome(job, &changes[i], OUTCOME_WATCHING))
            update_change(job, store, i, check);
        pending |= change_is_pending(&changes[i]);
    }
    for (size_t i = first; !pending && i < end; i++) {
        if (job_owns_with_outcome(job, &changes[i], OUTCOME_WATCHING))
            conclude(job, store, i, check, TRUTH_YES);
    }
}

static int64_t next_check_ms(const struct write_job *job, const struct status_check *check)
{
    int64_t next_ms = check->ended_ms + CHECK_EVERY_MS;
    for (size_t i = 0; i < job->edit.count; i++) {
        const struct change *change = &job->edit.changes[i];
        const struct write_state *state = &job->queue->states[i];
        if (!job_owns_with_outcome(job, change, OUTCOME_WATCHING))
            continue;
        int64_t due_ms =
            state->shown_ms ? state->shown_ms + change->map->settle_ms : state->deadline_ms;
        if (due_ms > check->began_ms && due_ms < next_ms)
            next_ms = due_ms;
    }
    /* To share the line, wait at least as long as the check took. */
    int64_t shared_ms = check->ended_ms + (check->ended_ms - check->began_ms);
    return !job->queue->config.share_line || next_ms > shared_ms ? next_ms : shared_ms;
}

static void give_way(struct write_job *job)
{
    for (size_t i = 0; i < job->edit.count; i++) {
        struct change *change = &job->edit.changes[i];
        if (job_owns_with_outcome(job, change, OUTCOME_WATCHING))
            change_set_outcome(
                change, OUTCOME_UNKNOWN,
                change->point->effect_on
                    ? "another edit was sent before every unit had been watched"
                    : "it had not been confirmed when the watch was ended for another edit");
    }
}

void watch_changes(struct write_job *job)
{
    struct status_check check = {.began_ms = clock_ms()};
    check.read = read_status(job);
    check.ended_ms = clock_ms();
    if (poll_line_is_cancelled(job->line))
        return;
    if (job_must_end_watch(job))
        give_way(job);
    struct store *store = shared_lock(job->queue->shared);
    for (size_t first = 0; first < job->edit.count; first = edit_unit_end(&job->edit, first))
        update_unit(job, store, first, &check);
    shared_unlock(job->queue->shared);

    /* Another party may have outranked a write since it was sent. */
    for (size_t i = 0; i < job->edit.count; i++) {
        const struct change *change = &job->edit.changes[i];
        if ((job_owns_with_outcome(job, change, OUTCOME_NOT_APPLIED) ||
             job_owns_with_outcome(job, change, OUTCOME_UNKNOWN)) &&
            job->queue->states[i].entry.id[0])
            priority_check_leftover(job, i);
    }
    job_check_at(job, next_check_ms(job, &check));
}
