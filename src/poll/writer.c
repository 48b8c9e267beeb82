/* The one path of every write: a fresh read, the rules again, the journal, and then the write. */
#include "poll/errand.h"

#include "base/text.h"
#include "edit/effect.h"

#include <stdlib.h>

#define FIRST_LOOK_MS 100

/* Ends whatever of the unit has yet to be sent. */
static void settle_unit(struct errand *errand, enum outcome outcome, const char *detail)
{
    for (size_t i = errand->first; i < errand->end; i++) {
        if (errand->edit.changes[i].outcome == OUTCOME_WAITING)
            change_settle(&errand->edit.changes[i], outcome, detail);
    }
}

/* Nothing is left to go out by surprise when the device comes back. */
static void give_up_device(struct errand *errand, const char *why)
{
    errand_settle_all(errand, OUTCOME_WAITING, OUTCOME_FAILED, why);
}

static void review_unit(struct errand *errand, const struct review_hook *hook)
{
    const struct site *site = &errand->poller->site;
    edit_review_unit(&errand->edit, errand->first, site, hook);
    for (size_t i = errand->first; i < errand->end; i++)
        change_prerequisite(&errand->edit, &errand->edit.changes[i], site, hook);
}

/* Says why a waiting change is refused now. */
static void describe_refusal(const struct errand *errand, const struct change *refused, char *out,
                             size_t size)
{
    text_copy(out, size, "");
    for (const struct change *change = errand->edit.changes; change < refused; change++) {
        if (!out[0] && change_was_sent(change) && change->unit == refused->unit &&
            change->device == refused->device &&
            (change->outcome == OUTCOME_NOT_APPLIED || change->outcome == OUTCOME_UNKNOWN))
            text_format(out, size, "%s did not take effect, and without it ", change->point->key);
    }
    text_append(out, size, "%s%s%s", refused->point->key, out[0] ? " is refused: " : ": ",
                refused->reason);
}

/* Whether the fresh review allows just what was agreed to. With the lock held. */
static bool still_stands(struct errand *errand)
{
    struct change *fresh = errand->edit.changes;
    char why[sizeof fresh->detail];
    bool begun = false;
    for (size_t i = errand->first; i < errand->end; i++) {
        begun |= change_was_sent(&fresh[i]);
        if (fresh[i].outcome != OUTCOME_WAITING || fresh[i].ruling != RULING_REFUSED)
            continue;
        describe_refusal(errand, &fresh[i], why, sizeof why);
        settle_unit(errand, OUTCOME_REFUSED, why);
        return false;
    }
    for (size_t i = errand->first; i < errand->end; i++) {
        struct change agreed = errand->poller->edit.changes[i];
        /* The unit's earlier changes may have moved this setting, as a mode moves the setpoint. */
        if (begun) {
            fresh[i].old = agreed.old;
            agreed.ruling = fresh[i].ruling;
        }
        if (fresh[i].outcome != OUTCOME_WAITING ||
            !change_overtaken(&agreed, &fresh[i], why, sizeof why))
            continue;
        settle_unit(errand, OUTCOME_OVERTAKEN, why);
        return false;
    }
    return true;
}

/* Settles what is to be sent for one change, before the first byte of any. With the lock held. */
static void encode(const struct errand *errand, size_t index)
{
    const struct site *site = &errand->poller->site;
    const struct change *change = &errand->edit.changes[index];
    const struct unit *unit = &errand->agent->device->units[change->unit];
    struct delivery_note *note = &errand->poller->notes[index];
    note->address = place_address(change->point->write_place, unit->slot, unit->outer);
    note->visible = change_is_release(change) || change_can_be_seen(&errand->edit, change, site);
    if (change_is_release(change))
        return;
    struct limits limits;
    unit_limits(site, errand->agent->device, unit, change->point, &limits);
    codec_encode(change->point, &limits, AS_WRITTEN, &change->wanted, note->raw, unit->slot);
}

/* With the lock held. */
static void start_watching(struct errand *errand, size_t index)
{
    struct poller *poller = errand->poller;
    struct change *change = &errand->edit.changes[index];
    /* A look at every unit is dear, and dearer for each that has yet to follow. */
    int first_ms = change->point->effect_on ? change->map->settle_ms : FIRST_LOOK_MS;
    poller->notes[index].deadline_ms = poller->site.now_ms + poller->plan.wait_ms;
    errand->agent->watch_ms =
        poller->site.now_ms + (first_ms < poller->plan.wait_ms ? first_ms : poller->plan.wait_ms);
    errand_claim(errand, change, true);
    change_settle(change, OUTCOME_WATCHING, "");
}

/* Only a refusal is a no. After "busy", "no data" or silence the write may have been taken. */
static void settle_sent(struct errand *errand, size_t index, enum link_result result)
{
    struct site *site = &errand->poller->site;
    struct change *change = &errand->edit.changes[index];
    const struct delivery_note *note = &errand->poller->notes[index];
    char doubt[sizeof change->detail];
    text_format(doubt, sizeof doubt, "%s, and there is no read-back", note->unacknowledged.text);
    poller_lock(errand->poller);
    if (result == LINK_REFUSED)
        change_settle(change, OUTCOME_NOT_APPLIED, note->unacknowledged.text);
    else if (note->visible)
        start_watching(errand, index);
    else if (result == LINK_OK)
        change_settle(change, OUTCOME_ACCEPTED, "");
    else
        change_settle(change, OUTCOME_UNKNOWN, doubt);
    if (change->point->reaches_all && result != LINK_REFUSED)
        errand->agent->device->commanded_ms = site->now_ms;
    poller_unlock(errand->poller);
}

/* Sends one change. Unless all went well, `trouble` says what did not, as in "was rejected". */
static enum link_result send_change(struct errand *errand, size_t index, struct error *trouble)
{
    struct worker *worker = errand->agent->worker;
    struct change *change = &errand->edit.changes[index];
    struct delivery_note *note = &errand->poller->notes[index];
    struct link_receipt receipt;
    agent_take_link(errand->agent);
    enum link_result result =
        change_is_release(change)
            ? link_release(worker->link, note->address, &receipt, &worker->error)
            : link_write(worker->link, errand->agent->plan->address, note->address, note->raw,
                         change->point->cell_count, &receipt, &worker->error);
    if (result == LINK_DOWN)
        worker_note_drop(worker);
    if (!worker_check_link(worker, result) && result != LINK_CANCELLED)
        result = LINK_OTHER_MASTER;
    if (result != LINK_OK) {
        error_set(&note->unacknowledged, "%s",
                  receipt.answered ? worker->error.text : "no acknowledgement came");
        error_set(trouble, "was %s%s",
                  result == LINK_REFUSED ? "rejected"
                  : receipt.answered     ? "answered with "
                                         : "not acknowledged",
                  result != LINK_REFUSED && receipt.answered ? worker->error.text : "");
    }

    if (!receipt.sent) {
        change_settle(change, OUTCOME_FAILED, worker->error.text);
        return result;
    }
    settle_sent(errand, index, result);
    if (result != LINK_REFUSED && errand_take_back(errand, index))
        error_set(trouble, "was outranked");
    return result;
}

/* A later write may be safe only after an earlier one, so the first doubt stops the rest. */
static void send_changes(struct errand *errand, size_t end)
{
    for (size_t i = errand->first; i < end; i++) {
        struct error trouble = {""};
        if (errand->edit.changes[i].outcome != OUTCOME_WAITING)
            continue;
        enum link_result result = send_change(errand, i, &trouble);
        if (!trouble.text[0])
            continue;
        char why[sizeof errand->edit.changes->detail];
        text_format(why, sizeof why, "the write of %s before it %s",
                    errand->edit.changes[i].point->key, trouble.text);
        settle_unit(errand, OUTCOME_FAILED, why);
        if (result == LINK_DOWN || result == LINK_OTHER_MASTER)
            give_up_device(errand, errand->agent->worker->error.text);
        return;
    }
}

/* The end of the unit's changes that can go now. Those from there on keep their order, and wait.
 * All of them wait for another unit, so that they still stand or fall together. */
static size_t end_of_ready(const struct errand *errand)
{
    size_t end = errand->end;
    for (size_t i = errand->end; i-- > errand->first;) {
        enum prerequisite prerequisite = change_prerequisite(
            &errand->edit, &errand->edit.changes[i], &errand->poller->site, NULL);
        if (prerequisite == PREREQUISITE_OTHER)
            return errand->first;
        end = prerequisite == PREREQUISITE_OWN ? i : end;
    }
    return end;
}

/* Returns the end of what is to be sent. */
static size_t prepare_changes(struct errand *errand)
{
    struct change *changes = errand->edit.changes;
    poller_lock(errand->poller);
    bool stands = still_stands(errand);
    for (size_t i = errand->first; stands && i < errand->end; i++) {
        if (changes[i].outcome == OUTCOME_WAITING && changes[i].ruling == RULING_UNCHANGED)
            change_settle(&changes[i], OUTCOME_SKIPPED, "it has this value already");
    }
    size_t end = end_of_ready(errand);
    for (size_t i = errand->first; i < end; i++) {
        if (changes[i].outcome == OUTCOME_WAITING)
            encode(errand, i);
    }
    poller_unlock(errand->poller);

    for (size_t i = errand->first; i < end; i++) {
        if (changes[i].outcome != OUTCOME_WAITING)
            continue;
        errand_note_priorities(errand, i);
        if (changes[i].outcome == OUTCOME_REFUSED || changes[i].outcome == OUTCOME_FAILED)
            settle_unit(errand, changes[i].outcome, changes[i].detail);
    }
    return end;
}

static void record_and_send(struct errand *errand)
{
    struct poller *poller = errand->poller;
    size_t end = prepare_changes(errand), count = 0;
    struct journal_entry *entries = memory_new(end - errand->first, sizeof *entries);
    poller_lock(poller);
    for (size_t i = errand->first; i < end; i++) {
        if (errand->edit.changes[i].outcome == OUTCOME_WAITING)
            journal_describe(&entries[count++], &poller->site, &errand->edit.changes[i],
                             ++poller->journal_serial);
    }
    poller_unlock(poller);

    struct error error;
    if (count && !journal_append(poller->plan.journal, entries, count, &error))
        settle_unit(errand, OUTCOME_REFUSED, error.text);
    for (size_t i = errand->first, n = 0; i < end; i++) {
        if (errand->edit.changes[i].outcome == OUTCOME_WAITING)
            poller->notes[i].entry = entries[n++];
    }
    free(entries);
    send_changes(errand, end);
}

/* Another device may have answered after a drop, so the edit ends there. */
static bool read_unbroken(struct errand *errand)
{
    struct agent *agent = errand->agent;
    if (!errand_read(errand, review_unit) || !worker_drain(agent->worker))
        return false;
    agent->verified &= !agent->dropped;
    return !agent->dropped ||
           error_set(&agent->worker->error, "the line was down for a moment; try again");
}

/* Makes the errand's unit the first that has a change to send now. With the lock held. */
static bool choose_unit(struct errand *errand)
{
    for (errand->first = 0; errand->first < errand->edit.count; errand->first = errand->end) {
        errand->end = edit_unit_end(&errand->edit, errand->first);
        if (errand->edit.changes[errand->first].device != errand->agent->index)
            continue;
        for (size_t i = errand->first, end = end_of_ready(errand); i < end; i++) {
            if (errand->edit.changes[i].outcome == OUTCOME_WAITING)
                return true;
        }
    }
    return false;
}

bool errand_send(struct errand *errand)
{
    struct poller *poller = errand->poller;
    struct agent *agent = errand->agent;
    if (agent->verified && agent->dropped)
        agent_identify(agent);
    poller_lock(poller);
    bool reachable = agent->verified && !device_lost(agent->device);
    bool ready = reachable && choose_unit(errand);
    bool rehearsal = poller->rehearsal;
    poller_unlock(poller);

    if (!reachable)
        give_up_device(errand, "the device cannot be reached");
    else if (!ready)
        return false;
    else if (!read_unbroken(errand))
        give_up_device(errand, agent->worker->error.text);
    else if (rehearsal)
        settle_unit(errand, OUTCOME_SKIPPED, "");
    else
        record_and_send(errand);
    return true;
}
