/* Writes to a BACnet object that has a priority array. Such an object keeps a value for each of
 * sixteen priorities and obeys the highest, so a write that shows no effect is still stored. */
#include "poll/write/internal.h"

#include "base/text.h"

static int our_slot(const struct write_job *job)
{
    return poll_line_priority(job->line) - 1;
}

static enum link_result read_array(const struct write_job *job, size_t index,
                                   struct link_priorities *array)
{
    struct address address = job->queue->states[index].address;
    enum link_result result = device_poller_read_priorities(job->poller, address, array);
    if (result == LINK_TIMEOUT || result == LINK_DAMAGED || result == LINK_BUSY)
        result = device_poller_read_priorities(job->poller, address, array);
    return result;
}

static struct value value_of(const struct change *change, uint32_t raw)
{
    struct limits limits = codec_limits(change->point, AS_READ);
    return codec_decode(change->point, &limits, AS_WRITTEN, &raw, 0);
}

void priority_before_write(struct write_job *job, size_t index)
{
    struct write_state *state = &job->queue->states[index];
    struct change *change = &job->edit.changes[index];
    struct link_priorities array;
    enum link_result result = read_array(job, index, &array);
    state->has_priorities = result == LINK_OK        ? TRUTH_YES
                            : result == LINK_REFUSED ? TRUTH_NO
                                                     : TRUTH_UNKNOWN;
    bool had_value = result == LINK_OK && array.held[our_slot(job)];
    state->earlier_raw = had_value ? array.raw[our_slot(job)] : CELL_NO_VALUE;
    struct value earlier = value_of(change, state->earlier_raw);
    change->has_priorities = result == LINK_OK;
    change->old_at_our_priority = had_value && value_known(&earlier) ? earlier : edit_release;
    if (!change_is_release(change) || had_value)
        return;

    char words[64];
    text_format(words, sizeof words, "priority %d holds nothing", our_slot(job) + 1);
    if (result == LINK_OK)
        change_set_outcome(change, OUTCOME_SKIPPED, words);
    else if (result == LINK_REFUSED)
        change_set_outcome(change, OUTCOME_REFUSED, "this object has no priorities to release");
    else
        change_set_outcome(change, OUTCOME_FAILED, job_line_error(job));
}

/* The index of the highest priority that holds a value, or -1 for none. */
static int highest_held(const struct link_priorities *array)
{
    for (int slot = 0; slot < LINK_PRIORITIES; slot++) {
        if (array->held[slot])
            return slot;
    }
    return -1;
}

/* "priority 8 (manual operator) holds it at 24 °C" */
static void describe_holder(const struct change *change, const struct link_priorities *array,
                            char *out, size_t size)
{
    static const char *const uses[LINK_PRIORITIES] = {[0] = " (manual life safety)",
                                                      [1] = " (automatic life safety)",
                                                      [4] = " (critical equipment control)",
                                                      [5] = " (minimum on and off times)",
                                                      [7] = " (manual operator)"};
    int slot = highest_held(array);
    if (slot < 0) {
        text_copy(out, size, "no priority holds it now");
        return;
    }
    struct value value = value_of(change, array->raw[slot]);
    char words[VALUE_TEXT_SIZE];
    codec_format(change->point, &value, FORMAT_UNIT, words, sizeof words);
    text_format(out, size, "priority %d%s holds it at %s", slot + 1, uses[slot] ? uses[slot] : "",
                value_known(&value) ? words : "another value");
}

/* Releases our priority, or writes back the value that it held before, and reads the array to
 * confirm that. */
static enum outcome restore(struct write_job *job, size_t index, bool release)
{

    const struct write_state *state = &job->queue->states[index];
    struct link_receipt receipt;
    struct link_priorities array;
    if (release)
        device_poller_release(job->poller, state->address, &receipt);
    else
        device_poller_write(job->poller, state->address, &state->earlier_raw, 1, &receipt);
    if (!receipt.sent)
        return OUTCOME_FAILED;
    if (read_array(job, index, &array) != LINK_OK)
        return OUTCOME_UNKNOWN;
    int slot = our_slot(job);
    return !array.held[slot] || array.raw[slot] != state->raw[0] ? OUTCOME_CONFIRMED
                                                                 : OUTCOME_NOT_APPLIED;
}

/* Taking a value back is a write too, so it is recorded in the journal first. */
static bool record_and_restore(struct write_job *job, size_t index, const char *why)
{
    struct write_queue *queue = job->queue;
    const struct write_state *state = &queue->states[index];
    struct change undo = job->edit.changes[index];
    struct journal_entry entry;
    struct error error;
    undo.old = undo.wanted;
    undo.wanted = state->earlier_raw != state->raw[0] ? undo.old_at_our_priority : edit_release;
    shared_lock(queue->shared);
    job_init_entry(job, &entry, &undo);
    shared_unlock(queue->shared);
    entry.take_back = true;
    if (!job_record(job, &entry, 1, &error))
        return false;
    change_set_outcome(&undo, restore(job, index, change_is_release(&undo)), why);
    journal_set_outcome(&entry, &undo);
    /* If this fails, the journal keeps the outcome "unknown". */
    job_record(job, &entry, 1, &error);
    return undo.outcome == OUTCOME_CONFIRMED;
}

static void append_release_advice(const struct write_job *job, const struct change *change,
                                  char *out, size_t size)
{
    text_append(out, size,
                ", and may take effect later: release it with %s=" EDIT_RELEASE_WORD
                " --priority %d",
                change->point->key, our_slot(job) + 1);
}

static bool may_be_stored(const struct write_job *job, size_t index)
{
    return job->queue->states[index].has_priorities != TRUTH_NO &&
           !change_is_release(&job->edit.changes[index]);
}

static bool holds_our_value(const struct write_job *job, size_t index,
                            const struct link_priorities *array)
{
    int ours = our_slot(job);
    return array->held[ours] && array->raw[ours] == job->queue->states[index].raw[0];
}

static bool take_back_if_outranked(struct write_job *job, size_t index,
                                   const struct link_priorities *array)
{
    struct change *change = &job->edit.changes[index];
    int top = highest_held(array);
    if (top < 0 || top > our_slot(job) || array->raw[top] == job->queue->states[index].raw[0])
        return false;

    char detail[sizeof change->detail];
    describe_holder(change, array, detail, sizeof detail);
    bool stored = holds_our_value(job, index, array);
    bool gone = !stored || record_and_restore(job, index, detail);
    if (stored)
        text_append(detail, sizeof detail, "; our value %s taken back",
                    gone ? "was" : "could not be");
    if (!gone)
        append_release_advice(job, change, detail, sizeof detail);
    change_set_outcome(change, gone ? OUTCOME_NOT_APPLIED : OUTCOME_UNKNOWN, detail);
    job_mark_written(job, shared_lock(job->queue->shared), change, false);
    shared_unlock(job->queue->shared);
    return true;
}

bool priority_take_back(struct write_job *job, size_t index)
{
    struct link_priorities array;
    return may_be_stored(job, index) && read_array(job, index, &array) == LINK_OK &&
           take_back_if_outranked(job, index, &array);
}

void priority_check_leftover(struct write_job *job, size_t index)
{
    struct change *change = &job->edit.changes[index];
    struct link_priorities array;
    if (!may_be_stored(job, index))
        return;
    enum link_result result = read_array(job, index, &array);
    if (result == LINK_REFUSED ||
        (result == LINK_OK &&
         (take_back_if_outranked(job, index, &array) || !holds_our_value(job, index, &array))))
        return;
    if (result != LINK_OK)
        change->outcome = OUTCOME_UNKNOWN;
    text_join(change->detail, sizeof change->detail, "; ",
              result == LINK_OK ? "our value is still stored"
                                : "the priorities could not be read, so our value may be stored");
    append_release_advice(job, change, change->detail, sizeof change->detail);
}

void priority_check_release(struct write_job *job, size_t index)
{
    struct write_state *state = &job->queue->states[index];
    struct link_priorities array;
    state->released = TRUTH_UNKNOWN;
    error_set(&state->holder, "the priorities could not be read afterwards");
    if (read_array(job, index, &array) != LINK_OK)
        return;
    state->released = array.held[our_slot(job)] ? TRUTH_NO : TRUTH_YES;
    describe_holder(&job->edit.changes[index], &array, state->holder.text,
                    sizeof state->holder.text);
}
