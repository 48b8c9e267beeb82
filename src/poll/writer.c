/* The one path of every write: a fresh read, the rules again, the journal, the write, the watch. */
#include "poll/worker.h"

#include "base/clock.h"
#include "base/text.h"
#include "edit/review.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_LOOK_MS 100
#define LOOK_EVERY_MS 400
#define MOST_ROUNDS                                                                                \
    64 /* of reading and judging; more than two or three only while refusals are learned */

/* Once a change is in the journal, its end goes there before anyone else hears of it. */
static void finish(struct poller *poller, size_t index, enum outcome outcome, const char *detail)
{
    struct error error;
    char words[sizeof poller->edit.changes->detail];
    text_copy(words, sizeof words, detail);
    poller_lock(poller);
    struct journal_entry entry = poller->notes[index].entry;
    entry.time = poller->site.time;
    poller_unlock(poller);

    text_copy(entry.outcome, sizeof entry.outcome, outcome_key(outcome));
    text_copy(entry.detail, sizeof entry.detail, words);
    if (entry.id[0] && !journal_append(poller->plan.journal, &entry, 1, &error))
        text_join(words, sizeof words, "; ", error.text);

    poller_lock(poller);
    poller->edit.changes[index].outcome = outcome;
    text_copy(poller->edit.changes[index].detail, sizeof words, words);
    poller_unlock(poller);
}

void poller_abandon(struct poller *poller, size_t index)
{
    enum outcome outcome = poller->edit.changes[index].outcome;
    if (outcome == OUTCOME_WAITING)
        finish(poller, index, OUTCOME_FAILED, "vrftop was ended first");
    else if (outcome == OUTCOME_WATCHING)
        finish(poller, index, OUTCOME_UNKNOWN, "vrftop was ended before the unit showed it");
}

/* A worker's dealings with the changes [first, end) of the edit, all on one device. Until they
 * have ended, the edit is not replaced and no other thread changes them. */
struct errand {
    struct agent *agent;
    struct poller *poller;
    size_t first, end;
    bool *pending;      /* by change, from `first`; ours alone, so it needs no lock */
    struct wants fresh; /* read during this errand */
    struct wants needed;
};

static void finish_pending(struct errand *errand, enum outcome outcome, const char *detail)
{
    for (size_t i = errand->first; i < errand->end; i++) {
        if (errand->pending[i - errand->first])
            finish(errand->poller, i, outcome, detail);
        errand->pending[i - errand->first] = false;
    }
}

static void need_cell(void *context, const struct unit *unit, size_t cell)
{
    struct errand *errand = context;
    struct want want = want_of(errand->agent->device, unit, cell);
    for (size_t i = 0; i < errand->fresh.count; i++) {
        if (address_compare(errand->fresh.items[i].address, want.address) == 0)
            return;
    }
    if (unit->present || unit->type->cells[cell].presence)
        wants_add(&errand->needed, want);
}

/* Called with the lock held, which it releases. Reads what is needed, unless that is nothing. */
static enum fetch_result read_needed(struct errand *errand)
{
    struct agent *agent = errand->agent;
    struct wants *needed = &errand->needed;
    wants_sort(needed);
    refusals_apply(&agent->refusals, agent->device, needed, false);
    poller_unlock(errand->poller);

    struct link_shape shapes[SPACE_COUNT];
    size_t count;
    agent_shapes(agent, shapes);
    struct cover *covers = planner_cover(needed, shapes, &count);
    enum fetch_result result = count ? FETCH_REPLAN : FETCH_DONE;
    for (size_t i = 0; i < count; i++) {
        enum fetch_result part =
            agent_fetch(agent, &needed->items[covers[i].first], covers[i].count);
        if (part == FETCH_FAILED)
            result = FETCH_FAILED;
        if (part != FETCH_DONE)
            break;
        for (size_t k = 0; k < covers[i].count; k++)
            wants_add(&errand->fresh, needed->items[covers[i].first + k]);
    }
    free(covers);
    free(needed->items);
    *needed = (struct wants){0};
    return result;
}

/* Judges a copy of the edit until all that the judgement rests on has just been read. */
static bool review_afresh(struct errand *errand, struct edit *copy)
{
    struct review_hook hook = {need_cell, errand};
    enum fetch_result result = FETCH_REPLAN;
    for (int round = 0; result == FETCH_REPLAN && round < MOST_ROUNDS; round++) {
        poller_lock(errand->poller);
        edit_copy(copy, &errand->poller->edit);
        edit_review_unit(copy, errand->first, &errand->poller->site, &hook);
        result = read_needed(errand);
    }
    return result == FETCH_DONE;
}

/* What is to be sent for one change, settled before the first byte of any. */
struct write {
    struct address address;
    uint32_t raw[MAP_POINT_CELLS];
    size_t count;
    bool visible;
};

/* With the lock held. Returns OUTCOME_WAITING if the unit's changes may go ahead. */
static enum outcome compare_reviews(const struct errand *errand, const struct edit *fresh,
                                    char *why, size_t size)
{
    for (size_t i = errand->first; i < errand->end; i++) {
        text_format(why, size, "%s: %s", fresh->changes[i].point->key, fresh->changes[i].reason);
        if (fresh->changes[i].ruling == RULING_REFUSED)
            return OUTCOME_REFUSED;
    }
    for (size_t i = errand->first; i < errand->end; i++) {
        if (change_overtaken(&errand->poller->edit.changes[i], &fresh->changes[i], why, size))
            return OUTCOME_OVERTAKEN;
    }
    return OUTCOME_WAITING;
}

/* With the lock held. */
static void prepare(const struct errand *errand, const struct edit *fresh, size_t index,
                    struct write *write, struct journal_entry *entry)
{
    const struct site *site = &errand->poller->site;
    const struct change *change = &fresh->changes[index];
    const struct unit *unit = &errand->agent->device->units[change->unit];
    struct limits limits;
    unit_limits(site, errand->agent->device, unit, change->point, &limits);
    codec_encode(change->point, &limits, AS_WRITTEN, &change->wanted, write->raw, unit->slot);
    write->address = place_address(change->point->write_place, unit->slot, unit->outer);
    write->count = change->point->cell_count;
    write->visible = change_can_be_seen(fresh, change, site);
    errand->poller->edit.changes[index].old = change->old;
    journal_describe(entry, site, change);
    text_copy(entry->detail, sizeof entry->detail, "about to be sent");
}

/* So that the change is not reported as someone else's. With the lock held. */
static void claim_change(const struct errand *errand, const struct change *change, bool ours)
{
    struct device *device = errand->agent->device;
    if (device->map == change->map && change->point->readable)
        device->units[change->unit].cells[change->point->cell].ours = ours;
    if (change->point->reaches_all)
        device->commanded_ms = errand->poller->site.now_ms;
}

/* Returns whether the device acknowledged it. */
static bool send_change(struct errand *errand, size_t index, const struct write *write)
{
    struct agent *agent = errand->agent;
    struct worker *worker = agent->worker;
    struct poller *poller = errand->poller;
    bool sent;
    link_set_serial(worker->link, agent->serial);
    enum link_result result = link_write(worker->link, agent->plan->address, write->address,
                                         write->raw, write->count, &sent, &worker->error);
    bool rejected = result == LINK_REFUSED || result == LINK_NO_DATA || result == LINK_BUSY;
    bool watch = sent && !rejected && write->visible;
    errand->pending[index - errand->first] = false;

    poller_lock(poller);
    claim_change(errand, &poller->edit.changes[index], sent && !rejected);
    poller->notes[index].acknowledged = result == LINK_OK;
    poller->notes[index].deadline_ms = poller->site.now_ms + poller->plan.wait_ms;
    agent->watch_ms = poller->site.now_ms + FIRST_LOOK_MS;
    if (watch)
        poller->edit.changes[index].outcome = OUTCOME_WATCHING;
    worker_publish(worker);

    if (!sent)
        finish(poller, index, OUTCOME_FAILED, worker->error.text);
    else if (rejected)
        finish(poller, index, OUTCOME_NOT_APPLIED, worker->error.text);
    else if (!watch)
        finish(poller, index, result == LINK_OK ? OUTCOME_ACCEPTED : OUTCOME_UNKNOWN,
               result == LINK_OK ? "" : "no acknowledgement came, and nothing shows the change");
    return result == LINK_OK;
}

static void record_and_send(struct errand *errand, const struct edit *fresh)
{
    struct poller *poller = errand->poller;
    size_t count = 0, total = errand->end - errand->first;
    struct write *writes = memory_new(total, sizeof *writes);
    struct journal_entry *entries = memory_new(total, sizeof *entries);
    poller_lock(poller);
    for (size_t i = 0; i < total; i++) {
        if (errand->pending[i])
            prepare(errand, fresh, errand->first + i, &writes[i], &entries[count++]);
    }
    poller_unlock(poller);

    struct error error;
    bool going = journal_append(poller->plan.journal, entries, count, &error);
    if (!going)
        finish_pending(errand, OUTCOME_REFUSED, error.text);
    poller_lock(poller);
    for (size_t i = 0, n = 0; i < total; i++) {
        if (errand->pending[i])
            poller->notes[errand->first + i].entry = entries[n++];
    }
    poller_unlock(poller);

    /* A later write may be safe only after an earlier one, so the first doubt stops them all. */
    for (size_t i = 0; going && i < total; i++)
        going = !errand->pending[i] || send_change(errand, errand->first + i, &writes[i]);
    finish_pending(errand, OUTCOME_FAILED, "an earlier write to the unit was not acknowledged");
    free(writes);
    free(entries);
}

static void send_unit(struct errand *errand, bool rehearsal)
{
    struct agent *agent = errand->agent;
    struct edit fresh = {0};
    char why[sizeof fresh.changes->detail];
    if (!agent->verified || device_lost(agent->device)) {
        finish_pending(errand, OUTCOME_FAILED, "the device cannot be reached");
    } else if (!review_afresh(errand, &fresh) || !agent->verified) {
        finish_pending(errand, OUTCOME_FAILED, agent->worker->error.text);
    } else if (rehearsal) {
        finish_pending(errand, OUTCOME_SKIPPED, "");
    } else {
        poller_lock(errand->poller);
        enum outcome outcome = compare_reviews(errand, &fresh, why, sizeof why);
        poller_unlock(errand->poller);
        if (outcome == OUTCOME_WAITING)
            record_and_send(errand, &fresh);
        else
            finish_pending(errand, outcome, why);
    }
    edit_free(&fresh);
}

/* Reads the status of the changes being watched. Returns whether all of it could be read. */
static bool look_again(struct errand *errand)
{
    struct review_hook hook = {need_cell, errand};
    enum fetch_result result = errand->agent->verified ? FETCH_REPLAN : FETCH_FAILED;
    for (int round = 0; result == FETCH_REPLAN && round < MOST_ROUNDS; round++) {
        poller_lock(errand->poller);
        for (size_t i = errand->first; i < errand->end; i++) {
            if (errand->pending[i - errand->first])
                change_shows(&errand->poller->edit.changes[i], &errand->poller->site, &hook);
        }
        result = read_needed(errand);
    }
    return result == FETCH_DONE;
}

static void conclude(struct errand *errand, size_t index, bool read, int64_t asked_ms)
{
    struct poller *poller = errand->poller;
    char detail[sizeof poller->edit.changes->detail] = "the unit could not be read afterwards";
    poller_lock(poller);
    const struct change *change = &poller->edit.changes[index];
    const struct delivery_note *note = &poller->notes[index];
    enum truth shows = read ? change_shows(change, &poller->site, NULL) : TRUTH_UNKNOWN;
    bool over = shows == TRUTH_YES || asked_ms >= note->deadline_ms;
    if (over && shows != TRUTH_UNKNOWN)
        change_describe_end(change, &poller->site, shows == TRUTH_YES, detail, sizeof detail);
    if (over && !note->acknowledged)
        text_join(detail, sizeof detail, "; ", "no acknowledgement came");
    if (over && shows != TRUTH_UNKNOWN)
        claim_change(errand, change, false);
    poller_unlock(poller);
    if (over)
        finish(poller, index,
               shows == TRUTH_YES  ? OUTCOME_CONFIRMED
               : shows == TRUTH_NO ? OUTCOME_NOT_APPLIED
                                   : OUTCOME_UNKNOWN,
               detail);
}

static void watch(struct errand *errand)
{
    int64_t asked_ms = clock_ms();
    bool read = look_again(errand);
    for (size_t i = errand->first; !errand->agent->worker->cancelled && i < errand->end; i++) {
        if (errand->pending[i - errand->first])
            conclude(errand, i, read, asked_ms);
    }
    /* Watching many units must leave the line time for alarms. */
    int64_t now_ms = clock_ms();
    errand->agent->watch_ms =
        now_ms + (now_ms - asked_ms > LOOK_EVERY_MS ? now_ms - asked_ms : LOOK_EVERY_MS);
}

/* Takes on the device's changes that stand at `outcome`: of waiting ones, the first unit's. */
static bool take_errand(struct errand *errand, enum outcome outcome)
{
    const struct edit *edit = &errand->poller->edit;
    errand->end = 0;
    for (size_t first = 0; first < edit->count && !errand->pending;) {
        size_t end = outcome == OUTCOME_WAITING ? edit_unit_end(edit, first) : edit->count;
        for (size_t i = first; i < end; i++) {
            if (edit->changes[i].device != errand->agent->index ||
                edit->changes[i].outcome != outcome)
                continue;
            if (!errand->pending)
                errand->pending = memory_new(end - first, sizeof *errand->pending);
            errand->pending[i - first] = true;
        }
        errand->first = first;
        errand->end = first = end;
    }
    return errand->pending != NULL;
}

void worker_edit(struct worker *worker, int64_t *wake_ms)
{
    struct poller *poller = worker->poller;
    for (struct agent *agent = worker->agents; agent < worker->agents + worker->agent_count;
         agent++) {
        struct errand errand = {.agent = agent, .poller = poller};
        poller_lock(poller);
        bool rehearsal = poller->rehearsal;
        bool sending = take_errand(&errand, OUTCOME_WAITING);
        bool watching = !sending && take_errand(&errand, OUTCOME_WATCHING);
        poller_unlock(poller);

        bool due = watching && clock_ms() >= agent->watch_ms;
        if (sending)
            send_unit(&errand, rehearsal);
        else if (due)
            watch(&errand);
        if (sending || due) {
            poller_lock(poller);
            worker_publish(worker);
        }
        if ((sending || watching) && agent->watch_ms < *wake_ms)
            *wake_ms = agent->watch_ms;
        free(errand.pending);
        free(errand.fresh.items);
    }
}
