/* Writes to a BACnet object that has a priority array. Such an object keeps a value for each of
 * sixteen priorities and obeys the highest, so a write that shows no effect is still stored. */
#include "poll/errand.h"

#include "base/text.h"

static int our_slot(const struct errand *errand)
{
    return link_priority(errand->agent->worker->link) - 1;
}

static enum link_result read_array(const struct errand *errand, size_t index,
                                   struct link_priorities *array)
{
    struct worker *worker = errand->agent->worker;
    struct address address = errand->poller->notes[index].address;
    enum link_result result = link_read_priorities(worker->link, address, array, &worker->error);
    if (result == LINK_TIMEOUT || result == LINK_DAMAGED || result == LINK_BUSY)
        result = link_read_priorities(worker->link, address, array, &worker->error);
    worker_check_link(worker, result);
    return result;
}

static struct value value_of(const struct change *change, uint32_t raw)
{
    struct limits limits = codec_limits(change->point, AS_READ);
    return codec_decode(change->point, &limits, AS_WRITTEN, &raw, 0);
}

void errand_note_priorities(struct errand *errand, size_t index)
{
    struct delivery_note *note = &errand->poller->notes[index];
    struct change *change = &errand->edit.changes[index];
    struct link_priorities array;
    enum link_result result = read_array(errand, index, &array);
    note->commandable = result == LINK_OK        ? TRUTH_YES
                        : result == LINK_REFUSED ? TRUTH_NO
                                                 : TRUTH_UNKNOWN;
    bool had_value = result == LINK_OK && array.held[our_slot(errand)];
    note->earlier_raw = had_value ? array.raw[our_slot(errand)] : CELL_NO_VALUE;
    struct value earlier = value_of(change, note->earlier_raw);
    change->has_priorities = result == LINK_OK;
    change->our_earlier = had_value && value_known(&earlier) ? earlier : edit_release;
    if (!change_is_release(change) || had_value)
        return;

    char words[64];
    text_format(words, sizeof words, "priority %d holds nothing", our_slot(errand) + 1);
    if (result == LINK_OK)
        change_settle(change, OUTCOME_SKIPPED, words);
    else if (result == LINK_REFUSED)
        change_settle(change, OUTCOME_REFUSED, "this object has no priorities to release");
    else
        change_settle(change, OUTCOME_FAILED, errand->agent->worker->error.text);
}

/* The slot that is in force, or -1 for none. */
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

/* Puts our priority back as it was before the write, and returns whether it is seen to be. */
static enum outcome restore(struct errand *errand, size_t index, bool release)
{
    struct worker *worker = errand->agent->worker;
    const struct delivery_note *note = &errand->poller->notes[index];
    struct link_receipt receipt;
    struct link_priorities array;
    if (release)
        link_release(worker->link, note->address, &receipt, &worker->error);
    else
        link_write(worker->link, errand->agent->plan->address, note->address, &note->earlier_raw, 1,
                   &receipt, &worker->error);
    if (!receipt.sent)
        return OUTCOME_FAILED;
    if (read_array(errand, index, &array) != LINK_OK)
        return OUTCOME_UNKNOWN;
    int slot = our_slot(errand);
    return !array.held[slot] || array.raw[slot] != note->raw[0] ? OUTCOME_CONFIRMED
                                                                : OUTCOME_NOT_APPLIED;
}

/* It is a write like any other, so the journal hears of it first. */
static bool record_and_restore(struct errand *errand, size_t index, const char *why)
{
    struct poller *poller = errand->poller;
    const struct delivery_note *note = &poller->notes[index];
    struct change undo = errand->edit.changes[index];
    struct journal_entry entry;
    struct error error;
    undo.old = undo.wanted;
    undo.wanted = note->earlier_raw != note->raw[0] ? undo.our_earlier : edit_release;
    poller_lock(poller);
    journal_describe(&entry, &poller->site, &undo, ++poller->journal_serial);
    poller_unlock(poller);
    entry.take_back = true;
    if (!journal_append(poller->plan.journal, &entry, 1, &error))
        return false;
    change_settle(&undo, restore(errand, index, change_is_release(&undo)), why);
    journal_conclude(&entry, &undo);
    journal_append(poller->plan.journal, &entry, 1, &error); /* or it stays "unknown" */
    return undo.outcome == OUTCOME_CONFIRMED;
}

static void append_release_advice(const struct errand *errand, const struct change *change,
                                  char *out, size_t size)
{
    text_append(out, size,
                ", and may take effect later: release it with %s=" EDIT_RELEASE_WORD
                " --priority %d",
                change->point->key, our_slot(errand) + 1);
}

static bool may_be_stored(const struct errand *errand, size_t index)
{
    return errand->poller->notes[index].commandable != TRUTH_NO &&
           !change_is_release(&errand->edit.changes[index]);
}

static bool holds_our_value(const struct errand *errand, size_t index,
                            const struct link_priorities *array)
{
    int ours = our_slot(errand);
    return array->held[ours] && array->raw[ours] == errand->poller->notes[index].raw[0];
}

static bool take_back_if_outranked(struct errand *errand, size_t index,
                                   const struct link_priorities *array)
{
    struct change *change = &errand->edit.changes[index];
    int top = highest_held(array);
    if (top < 0 || top > our_slot(errand) || array->raw[top] == errand->poller->notes[index].raw[0])
        return false;

    char detail[sizeof change->detail];
    describe_holder(change, array, detail, sizeof detail);
    bool stored = holds_our_value(errand, index, array);
    bool gone = !stored || record_and_restore(errand, index, detail);
    if (stored)
        text_append(detail, sizeof detail, "; our value %s taken back",
                    gone ? "was" : "could not be");
    if (!gone)
        append_release_advice(errand, change, detail, sizeof detail);
    change_settle(change, gone ? OUTCOME_NOT_APPLIED : OUTCOME_UNKNOWN, detail);
    poller_lock(errand->poller);
    errand_claim(errand, change, false);
    poller_unlock(errand->poller);
    return true;
}

bool errand_take_back(struct errand *errand, size_t index)
{
    struct link_priorities array;
    return may_be_stored(errand, index) && read_array(errand, index, &array) == LINK_OK &&
           take_back_if_outranked(errand, index, &array);
}

void errand_check_leftover(struct errand *errand, size_t index)
{
    struct change *change = &errand->edit.changes[index];
    struct link_priorities array;
    if (!may_be_stored(errand, index))
        return;
    enum link_result result = read_array(errand, index, &array);
    if (result == LINK_REFUSED ||
        (result == LINK_OK && (take_back_if_outranked(errand, index, &array) ||
                               !holds_our_value(errand, index, &array))))
        return;
    if (result != LINK_OK)
        change->outcome = OUTCOME_UNKNOWN;
    text_join(change->detail, sizeof change->detail, "; ",
              result == LINK_OK ? "our value is still stored"
                                : "the priorities could not be read, so our value may be stored");
    append_release_advice(errand, change, change->detail, sizeof change->detail);
}

void errand_look_at_release(struct errand *errand, size_t index)
{
    struct delivery_note *note = &errand->poller->notes[index];
    struct link_priorities array;
    note->released = TRUTH_UNKNOWN;
    error_set(&note->holder, "the priorities could not be read afterwards");
    if (read_array(errand, index, &array) != LINK_OK)
        return;
    note->released = array.held[our_slot(errand)] ? TRUTH_NO : TRUTH_YES;
    describe_holder(&errand->edit.changes[index], &array, note->holder.text,
                    sizeof note->holder.text);
}
