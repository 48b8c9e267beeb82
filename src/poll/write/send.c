/* Sends one unit's changes. Every write takes these steps: a fresh read, the review again, a record
 * in the journal, and then the write itself. */
#include "poll/write/internal.h"

#include "base/text.h"

#include <stdlib.h>

#define FIRST_CHECK_MS 100

/* Gives an outcome to the unit's changes that have not been sent. */
static void end_unsent_changes(struct write_job *job, enum outcome outcome, const char *detail)
{
    for (size_t i = job->first; i < job->end; i++) {
        if (job->edit.changes[i].outcome == OUTCOME_WAITING)
            change_set_outcome(&job->edit.changes[i], outcome, detail);
    }
}

/* Fails all the device's unsent changes, so that none is sent unexpectedly when the device is
 * back. */
static void give_up_device(struct write_job *job, const char *why)
{
    job_replace_outcome(job, OUTCOME_WAITING, OUTCOME_FAILED, why);
}

static void review_unit(struct write_job *job, const struct dependency_hook *hook)
{
    const struct site *site = job_site(job);
    edit_review_unit(&job->edit, job->first, site, hook);
    for (size_t i = job->first; i < job->end; i++)
        change_prerequisite(&job->edit, &job->edit.changes[i], site, hook);
}

/* Says why a waiting change is refused now. */
static void describe_refusal(const struct write_job *job, const struct change *refused, char *out,
                             size_t size)
{
    text_copy(out, size, "");
    for (const struct change *change = job->edit.changes; change < refused; change++) {
        if (!out[0] && change_was_sent(change) && change->unit == refused->unit &&
            change->device == refused->device &&
            (change->outcome == OUTCOME_NOT_APPLIED || change->outcome == OUTCOME_UNKNOWN))
            text_format(out, size, "%s did not take effect, and without it ", change->point->key);
    }
    text_append(out, size, "%s%s%s", refused->point->key, out[0] ? " is refused: " : ": ",
                refused->reason);
}

/* Whether the fresh review says the same as the one that the user agreed to. If not, this ends the
 * unit's changes. With the lock held. */
static bool review_is_unchanged(struct write_job *job)
{
    struct change *fresh = job->edit.changes;
    char why[sizeof fresh->detail];
    bool begun = false;
    for (size_t i = job->first; i < job->end; i++) {
        begun |= change_was_sent(&fresh[i]);
        if (fresh[i].outcome != OUTCOME_WAITING || fresh[i].review_result != REVIEW_REFUSED)
            continue;
        describe_refusal(job, &fresh[i], why, sizeof why);
        end_unsent_changes(job, OUTCOME_REFUSED, why);
        return false;
    }
    for (size_t i = job->first; i < job->end; i++) {
        struct change agreed = job->queue->edit.changes[i];
        /* Our own earlier write may have changed this setting, as a new mode changes the
         * setpoint. */
        if (begun) {
            fresh[i].old = agreed.old;
            agreed.review_result = fresh[i].review_result;
        }
        if (fresh[i].outcome != OUTCOME_WAITING ||
            !change_review_outdated(&agreed, &fresh[i], why, sizeof why))
            continue;
        end_unsent_changes(job, OUTCOME_OUTDATED, why);
        return false;
    }
    return true;
}

/* Works out the address and the raw value for one change. This is done for all the unit's changes
 * before the first is sent. With the lock held. */
static void encode(const struct write_job *job, size_t index)
{
    const struct site *site = job_site(job);
    const struct change *change = &job->edit.changes[index];
    const struct unit *unit = &job_device(job)->units[change->unit];
    struct write_state *state = &job->queue->states[index];
    state->address = place_address(change->point->write_place, unit->slot, unit->parent_slot);
    state->can_be_confirmed =
        change_is_release(change) || change_can_be_confirmed(&job->edit, change, site);
    if (change_is_release(change))
        return;
    struct limits limits;
    unit_limits(site, job_device(job), unit, change->point, &limits);
    codec_encode(change->point, &limits, AS_WRITTEN, &change->wanted, state->raw, unit->slot);
}

/* With the lock held. */
static void start_watching(struct write_job *job, struct store *store, size_t index)
{
    struct change *change = &job->edit.changes[index];
    int64_t now_ms = job_site(job)->now_ms;
    int wait_ms = job->queue->author.wait_ms;
    /* Checking all units takes long, and longer while some have not followed yet. So for a command
     * to all units, the first check waits for the settling time. */
    int first_ms = change->point->effect_on ? change->map->settle_ms : FIRST_CHECK_MS;
    job->queue->states[index].deadline_ms = now_ms + wait_ms;
    job_check_at(job, now_ms + (first_ms < wait_ms ? first_ms : wait_ms));
    job_mark_written(job, store, change, true);
    change_set_outcome(change, OUTCOME_WATCHING, "");
}

/* Only a refusal shows that a write was not applied. After "busy", "no data" or no reply, the
 * device may still have applied it. */
static void set_outcome_after_send(struct write_job *job, size_t index, enum link_result result)
{
    struct change *change = &job->edit.changes[index];
    const struct write_state *state = &job->queue->states[index];
    char unconfirmed[sizeof change->detail];
    text_format(unconfirmed, sizeof unconfirmed, "%s, and there is no read-back",
                state->unacknowledged.text);
    struct store *store = shared_lock(job->queue->shared);
    if (result == LINK_REFUSED)
        change_set_outcome(change, OUTCOME_NOT_APPLIED, state->unacknowledged.text);
    else if (state->can_be_confirmed)
        start_watching(job, store, index);
    else if (result == LINK_OK)
        change_set_outcome(change, OUTCOME_ACCEPTED, "");
    else
        change_set_outcome(change, OUTCOME_UNKNOWN, unconfirmed);
    if (change->point->reaches_all && result != LINK_REFUSED)
        store_note_command_to_all(store, job_device(job));
    shared_unlock(job->queue->shared);
}

/* Sends one change. If anything goes wrong, `trouble` says what, as in "was rejected". */
static enum link_result send_change(struct write_job *job, size_t index, struct error *trouble)
{

    struct change *change = &job->edit.changes[index];
    struct write_state *state = &job->queue->states[index];
    struct link_receipt receipt;

    enum link_result result = change_is_release(change)
                                  ? device_poller_release(job->poller, state->address, &receipt)
                                  : device_poller_write(job->poller, state->address, state->raw,
                                                        change->point->cell_count, &receipt);
    if (result != LINK_OK) {
        error_set(&state->unacknowledged, "%s",
                  receipt.answered ? job_line_error(job) : "no acknowledgement came");
        error_set(trouble, "was %s%s",
                  result == LINK_REFUSED ? "rejected"
                  : receipt.answered     ? "answered with "
                                         : "not acknowledged",
                  result != LINK_REFUSED && receipt.answered ? job_line_error(job) : "");
    }

    if (!receipt.sent) {
        change_set_outcome(change, OUTCOME_FAILED, job_line_error(job));
        return result;
    }
    set_outcome_after_send(job, index, result);
    if (result != LINK_REFUSED && priority_take_back(job, index))
        error_set(trouble, "was outranked");
    return result;
}

/* A later write may be safe only after an earlier one, so the first write that goes wrong stops the
 * rest. */
static void send_changes(struct write_job *job, size_t end)
{
    for (size_t i = job->first; i < end; i++) {
        struct error trouble = {""};
        if (job->edit.changes[i].outcome != OUTCOME_WAITING)
            continue;
        enum link_result result = send_change(job, i, &trouble);
        if (!trouble.text[0])
            continue;
        char why[sizeof job->edit.changes->detail];
        text_format(why, sizeof why, "the write of %s before it %s",
                    job->edit.changes[i].point->key, trouble.text);
        end_unsent_changes(job, OUTCOME_FAILED, why);
        if (result == LINK_DOWN || result == LINK_OTHER_MASTER)
            give_up_device(job, job_line_error(job));
        return;
    }
}

/* The end of the run of the unit's changes that can be sent now; the later ones wait, in order. If
 * any change has to wait for another unit, all of them wait, so that they are still sent or refused
 * together. */
static size_t end_of_ready(const struct write_job *job)
{
    size_t end = job->end;
    for (size_t i = job->end; i-- > job->first;) {
        enum prerequisite prerequisite =
            change_prerequisite(&job->edit, &job->edit.changes[i], job_site(job), NULL);
        if (prerequisite == PREREQUISITE_OTHER)
            return job->first;
        end = prerequisite == PREREQUISITE_OWN ? i : end;
    }
    return end;
}

/* Returns the end of the run of changes that are to be sent. */
static size_t prepare_changes(struct write_job *job)
{
    struct change *changes = job->edit.changes;
    shared_lock(job->queue->shared);
    bool unchanged = review_is_unchanged(job);
    for (size_t i = job->first; unchanged && i < job->end; i++) {
        if (changes[i].outcome == OUTCOME_WAITING && changes[i].review_result == REVIEW_UNCHANGED)
            change_set_outcome(&changes[i], OUTCOME_SKIPPED, "it has this value already");
    }
    size_t end = end_of_ready(job);
    for (size_t i = job->first; i < end; i++) {
        if (changes[i].outcome == OUTCOME_WAITING)
            encode(job, i);
    }
    shared_unlock(job->queue->shared);

    for (size_t i = job->first; i < end; i++) {
        if (changes[i].outcome != OUTCOME_WAITING)
            continue;
        priority_before_write(job, i);
        if (changes[i].outcome == OUTCOME_REFUSED || changes[i].outcome == OUTCOME_FAILED)
            end_unsent_changes(job, changes[i].outcome, changes[i].detail);
    }
    return end;
}

static void record_and_send(struct write_job *job)
{
    struct write_queue *queue = job->queue;
    size_t end = prepare_changes(job), count = 0;
    struct journal_entry *entries = memory_new(end - job->first, sizeof *entries);
    shared_lock(queue->shared);
    for (size_t i = job->first; i < end; i++) {
        if (job->edit.changes[i].outcome == OUTCOME_WAITING)
            job_init_entry(job, &entries[count++], &job->edit.changes[i]);
    }
    shared_unlock(queue->shared);

    struct error error;
    if (count && !job_record(job, entries, count, &error))
        end_unsent_changes(job, OUTCOME_REFUSED, error.text);
    for (size_t i = job->first, n = 0; i < end; i++) {
        if (job->edit.changes[i].outcome == OUTCOME_WAITING)
            queue->states[i].entry = entries[n++];
    }
    free(entries);
    send_changes(job, end);
}

/* If the connection dropped during the read, another device may have answered, so the edit
 * fails. */
static bool read_before_write(struct write_job *job, struct error *error)
{
    if (!fresh_read(job, review_unit, error))
        return false;
    if (poll_state_can_write(device_poller_state(job->poller)))
        return true;
    device_poller_event(job->poller, POLL_IDENTITY_DOUBTED);
    return error_set(error, "the line was down for a moment; try again");
}

/* Sets the job to the first unit that has a change to send now. With the lock held. */
static bool choose_unit(struct write_job *job)
{
    for (job->first = 0; job->first < job->edit.count; job->first = job->end) {
        job->end = edit_unit_end(&job->edit, job->first);
        if (!job_owns(job, &job->edit.changes[job->first]))
            continue;
        for (size_t i = job->first, end = end_of_ready(job); i < end; i++) {
            if (job->edit.changes[i].outcome == OUTCOME_WAITING)
                return true;
        }
    }
    return false;
}

bool send_next_unit(struct write_job *job)
{
    if (device_poller_state(job->poller) == STATE_RECONNECTED)
        device_poller_identify(job->poller);
    shared_lock(job->queue->shared);
    bool reachable =
        poll_state_can_write(device_poller_state(job->poller)) && !device_lost(job_device(job));
    bool ready = reachable && choose_unit(job);
    bool refresh_only = job->queue->refresh_only;
    shared_unlock(job->queue->shared);

    struct error error;
    if (!reachable)
        give_up_device(job, "the device cannot be reached");
    else if (!ready)
        return false;
    else if (!read_before_write(job, &error))
        give_up_device(job, error.text);
    else if (refresh_only)
        end_unsent_changes(job, OUTCOME_SKIPPED, "");
    else
        record_and_send(job);
    return true;
}
