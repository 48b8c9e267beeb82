/* The one path of every write: a fresh read, the rules again, the journal, and then the write. */
#include "poll/errand.h"

#include "base/text.h"

#include <stdlib.h>

#define FIRST_LOOK_MS 100

/* What is to be sent for one change, settled before the first byte of any. */
struct write {
    size_t index; /* in the edit */
    struct address address;
    uint32_t raw[MAP_POINT_CELLS];
    bool visible;
};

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
    edit_review_unit(&errand->edit, errand->first, &errand->poller->site, hook);
}

/* Whether the fresh review allows just what was agreed to. With the lock held. */
static bool still_stands(struct errand *errand)
{
    struct change *fresh = errand->edit.changes;
    char why[sizeof fresh->detail];
    for (size_t i = errand->first; i < errand->end; i++) {
        if (fresh[i].ruling != RULING_REFUSED)
            continue;
        text_format(why, sizeof why, "%s: %s", fresh[i].point->key, fresh[i].reason);
        settle_unit(errand, OUTCOME_REFUSED, why);
        return false;
    }
    for (size_t i = errand->first; i < errand->end; i++) {
        if (!change_overtaken(&errand->poller->edit.changes[i], &fresh[i], why, sizeof why))
            continue;
        settle_unit(errand, OUTCOME_OVERTAKEN, why);
        return false;
    }
    return true;
}

/* With the lock held. */
static struct write encode(const struct errand *errand, size_t index)
{
    const struct site *site = &errand->poller->site;
    const struct change *change = &errand->edit.changes[index];
    const struct unit *unit = &errand->agent->device->units[change->unit];
    struct write write = {.index = index,
                          .address =
                              place_address(change->point->write_place, unit->slot, unit->outer),
                          .visible = change_can_be_seen(&errand->edit, change, site)};
    struct limits limits;
    unit_limits(site, errand->agent->device, unit, change->point, &limits);
    codec_encode(change->point, &limits, AS_WRITTEN, &change->wanted, write.raw, unit->slot);
    return write;
}

/* A device that says "busy" may have taken the write all the same, so only these are a no. */
static bool is_rejection(enum link_result result)
{
    return result == LINK_REFUSED || result == LINK_NO_DATA;
}

static void start_watching(struct errand *errand, size_t index, bool acknowledged)
{
    struct poller *poller = errand->poller;
    poller->notes[index].acknowledged = acknowledged;
    poller->notes[index].deadline_ms = poller->site.now_ms + poller->plan.wait_ms;
    errand->agent->watch_ms = poller->site.now_ms + (poller->plan.wait_ms ? FIRST_LOOK_MS : 0);
    errand_claim(errand, &errand->edit.changes[index], true);
    change_settle(&errand->edit.changes[index], OUTCOME_WATCHING, "");
}

static enum link_result send_write(struct errand *errand, const struct write *write)
{
    struct agent *agent = errand->agent;
    struct worker *worker = agent->worker;
    struct change *change = &errand->edit.changes[write->index];
    struct link_receipt receipt;
    agent_take_link(agent);
    enum link_result result =
        link_write(worker->link, agent->plan->address, write->address, write->raw,
                   change->point->cell_count, &receipt, &worker->error);
    if (result == LINK_DOWN)
        worker_note_drop(worker);
    worker_check_link(worker, result);

    poller_lock(errand->poller);
    if (!receipt.sent)
        change_settle(change, OUTCOME_FAILED, worker->error.text);
    else if (is_rejection(result))
        change_settle(change, OUTCOME_NOT_APPLIED, worker->error.text);
    else if (write->visible)
        start_watching(errand, write->index, result == LINK_OK);
    else if (result == LINK_OK)
        change_settle(change, OUTCOME_ACCEPTED, "");
    else
        change_settle(change, OUTCOME_UNKNOWN,
                      "no acknowledgement came, and there is no read-back");
    if (change->point->reaches_all && receipt.sent && !is_rejection(result))
        agent->device->commanded_ms = errand->poller->site.now_ms;
    poller_unlock(errand->poller);
    return result;
}

/* A later write may be safe only after an earlier one, so the first doubt stops the rest. */
static void send_writes(struct errand *errand, const struct write *writes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        enum link_result result = send_write(errand, &writes[i]);
        if (result == LINK_OK)
            continue;
        char why[sizeof errand->edit.changes->detail];
        text_format(why, sizeof why, "the write of %s before it was %s",
                    errand->edit.changes[writes[i].index].point->key,
                    is_rejection(result) ? "rejected" : "not acknowledged");
        settle_unit(errand, OUTCOME_FAILED, why);
        if (result == LINK_DOWN || result == LINK_FOREIGN)
            give_up_device(errand, errand->agent->worker->error.text);
        return;
    }
}

static void record_and_send(struct errand *errand)
{
    struct poller *poller = errand->poller;
    struct write *writes = memory_new(errand->end - errand->first, sizeof *writes);
    struct journal_entry *entries = memory_new(errand->end - errand->first, sizeof *entries);
    size_t count = 0;
    poller_lock(poller);
    bool stands = still_stands(errand);
    for (size_t i = errand->first; stands && i < errand->end; i++) {
        if (errand->edit.changes[i].ruling == RULING_UNCHANGED)
            change_settle(&errand->edit.changes[i], OUTCOME_SKIPPED, "it has this value already");
        if (errand->edit.changes[i].outcome != OUTCOME_WAITING)
            continue;
        writes[count] = encode(errand, i);
        journal_describe(&entries[count++], &poller->site, &errand->edit.changes[i],
                         ++poller->journal_serial);
    }
    poller_unlock(poller);

    struct error error;
    if (count && !journal_append(poller->plan.journal, entries, count, &error)) {
        settle_unit(errand, OUTCOME_REFUSED, error.text);
    } else {
        for (size_t i = 0; i < count; i++)
            poller->notes[writes[i].index].entry = entries[i];
        send_writes(errand, writes, count);
    }
    free(writes);
    free(entries);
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

bool errand_send(struct errand *errand)
{
    struct poller *poller = errand->poller;
    struct agent *agent = errand->agent;
    size_t next = 0;
    while (!errand_has(errand, &errand->edit.changes[next], OUTCOME_WAITING))
        next++;
    while (errand->end <= next) {
        errand->first = errand->end;
        errand->end = edit_unit_end(&errand->edit, errand->first);
    }

    if (agent->verified && agent->dropped)
        agent_identify(agent);
    poller_lock(poller);
    bool reachable = agent->verified && !device_lost(agent->device);
    bool early = edit_awaits_another(&errand->edit, errand->first, &poller->site);
    bool rehearsal = poller->rehearsal;
    poller_unlock(poller);

    if (!reachable)
        give_up_device(errand, "the device cannot be reached");
    else if (early)
        return false;
    else if (!read_unbroken(errand))
        give_up_device(errand, agent->worker->error.text);
    else if (rehearsal)
        settle_unit(errand, OUTCOME_SKIPPED, "");
    else
        record_and_send(errand);
    return true;
}
