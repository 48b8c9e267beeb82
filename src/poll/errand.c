/* When a worker turns to the edit, how it reads for it, and how the outcomes are handed back. */
#include "poll/errand.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>

#define MOST_ROUNDS 64 /* it takes more than three only while refusals are being learned */
#define TURN_MS 1000   /* after this long a large edit lets one read in, so alarms are still seen */

static bool concerns(const struct errand *errand, const struct change *change)
{
    return !errand->agent || change->device == errand->agent->index;
}

bool errand_has(const struct errand *errand, const struct change *change, enum outcome outcome)
{
    return concerns(errand, change) && change->outcome == outcome;
}

void errand_settle_all(struct errand *errand, enum outcome from, enum outcome to,
                       const char *detail)
{
    for (size_t i = 0; i < errand->edit.count; i++) {
        if (errand_has(errand, &errand->edit.changes[i], from))
            change_settle(&errand->edit.changes[i], to, detail);
    }
}

void errand_claim(const struct errand *errand, const struct change *change, bool ours)
{
    struct device *device = errand->agent->device;
    if (device->map == change->map && change->point->readable)
        device->units[change->unit].cells[change->point->cell].ours = ours;
}

/* What a question needs of one device on the line. */
struct reading {
    struct agent *agent;
    struct wants fresh, needed;
};

/* Such a device is not read. Its values are stale, so nothing can be decided on them. */
static bool is_out_of_reach(const struct agent *agent)
{
    return agent->lost && !agent->verified;
}

/* The context is the readings of the line's devices, which end with one that has no agent. */
static void need_cell(void *context, const struct unit *unit, size_t cell)
{
    struct reading *reading = context;
    const struct device *device = site_device_of(&reading->agent->worker->poller->site, unit);
    while (reading->agent && reading->agent->device != device)
        reading++;
    if (!reading->agent || is_out_of_reach(reading->agent))
        return;
    struct want want = want_of(device, unit, cell);
    for (size_t i = 0; i < reading->fresh.count; i++) {
        if (address_compare(reading->fresh.items[i].address, want.address) == 0)
            return;
    }
    if (unit->present || unit->type->cells[cell].presence)
        wants_add(&reading->needed, want);
}

bool errand_must_give_way(const struct errand *errand)
{
    poller_lock(errand->poller);
    bool give_way = errand->poller->give_way;
    poller_unlock(errand->poller);
    return give_way;
}

/* Stops early, with FETCH_REPLAN, when a refusal has been learned. */
static enum fetch_result read_needed(const struct errand *errand, struct reading *reading)
{
    struct link_shape shapes[SPACE_COUNT];
    size_t count;
    agent_shapes(reading->agent, shapes);
    struct cover *covers = planner_cover(&reading->needed, shapes, &count);
    enum fetch_result result = FETCH_DONE;
    for (size_t i = 0; result == FETCH_DONE && i < count; i++) {
        const struct want *wants = &reading->needed.items[covers[i].first];
        result = errand_must_give_way(errand) ? FETCH_FAILED
                                              : agent_fetch(reading->agent, wants, covers[i].count);
        for (size_t k = 0; result == FETCH_DONE && k < covers[i].count; k++)
            wants_add(&reading->fresh, wants[k]);
    }
    free(covers);
    return result;
}

/* Returns the first reading that has something to read, or NULL. */
static struct reading *ask_question(struct errand *errand, struct reading *readings,
                                    errand_question *question)
{
    struct reading *first = NULL;
    for (struct reading *reading = readings; reading->agent; reading++) {
        free(reading->needed.items);
        reading->needed = (struct wants){0};
    }
    poller_lock(errand->poller);
    question(errand, &(struct review_hook){need_cell, readings});
    for (struct reading *reading = readings; reading->agent && !first; reading++) {
        wants_sort(&reading->needed);
        refusals_apply(&reading->agent->refusals, reading->agent->device, &reading->needed, false);
        first = reading->needed.count ? reading : NULL;
    }
    poller_unlock(errand->poller);
    return first;
}

static bool read_rounds(struct errand *errand, struct reading *readings, errand_question *question)
{
    struct agent *agent = errand->agent;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!agent->verified)
            return error_set(&agent->worker->error, "the device has to be identified again");
        struct reading *reading = ask_question(errand, readings, question);
        if (!reading)
            return true;
        if (reading->agent != agent && (!reading->agent->verified || reading->agent->dropped)) {
            agent_identify(reading->agent);
            continue;
        }
        /* Unless another device has been lost by it, a failure would leave the question to values
         * that look good and are not fresh. */
        if (read_needed(errand, reading) == FETCH_FAILED &&
            (!agent->verified || !is_out_of_reach(reading->agent)))
            return false;
    }
    return false;
}

bool errand_read(struct errand *errand, errand_question *question)
{
    const struct worker *worker = errand->agent->worker;
    struct reading *readings = memory_new(worker->agent_count + 1, sizeof *readings);
    for (size_t i = 0; i < worker->agent_count; i++)
        readings[i].agent = &worker->agents[i];
    bool read = read_rounds(errand, readings, question);
    for (size_t i = 0; i < worker->agent_count; i++) {
        free(readings[i].fresh.items);
        free(readings[i].needed.items);
    }
    free(readings);
    return read;
}

/* Whether the journal holds the change as under way, and it has now ended. */
static bool owes_record(const struct errand *errand, size_t index)
{
    const struct change *change = &errand->edit.changes[index];
    return concerns(errand, change) && errand->poller->notes[index].entry.id[0] &&
           change->outcome != OUTCOME_WATCHING;
}

static void record_ends(struct errand *errand)
{
    struct journal_entry *entries = memory_new(errand->edit.count, sizeof *entries);
    struct delivery_note *notes = errand->poller->notes;
    size_t count = 0;
    for (size_t i = 0; i < errand->edit.count; i++) {
        if (owes_record(errand, i)) {
            entries[count] = notes[i].entry;
            journal_conclude(&entries[count++], &errand->edit.changes[i]);
        }
    }
    struct error error;
    bool recorded = !count || journal_append(errand->poller->plan.journal, entries, count, &error);
    for (size_t i = 0; i < errand->edit.count; i++) {
        struct change *change = &errand->edit.changes[i];
        if (!owes_record(errand, i))
            continue;
        notes[i].entry.id[0] = '\0';
        if (!recorded)
            text_join(change->detail, sizeof change->detail, "; ", error.text);
    }
    free(entries);
}

/* The journal hears of an outcome before anyone else does. Returns with the lock held. */
static void end_errand(struct errand *errand)
{
    record_ends(errand);
    poller_lock(errand->poller);
    for (size_t i = 0; i < errand->edit.count; i++) {
        const struct change *ours = &errand->edit.changes[i];
        struct change *shared = &errand->poller->edit.changes[i];
        if (!concerns(errand, ours))
            continue;
        shared->held = ours->held;
        shared->has_priorities = ours->has_priorities;
        shared->our_earlier = ours->our_earlier;
        if (ours->outcome != shared->outcome) {
            change_settle(shared, ours->outcome, ours->detail);
            shared->old = ours->old;
        }
    }
    if (errand->poller->give_way)
        pthread_cond_broadcast(&errand->poller->stirred);
    edit_free(&errand->edit);
}

/* Returns whether there was anything to do; otherwise lowers *wake_ms to when there will be. */
static bool run_errand(struct agent *agent, int64_t *wake_ms)
{
    struct poller *poller = agent->worker->poller;
    struct errand errand = {.poller = poller, .agent = agent};
    bool waiting = false, watching = false;
    poller_lock(poller);
    for (size_t i = 0; i < poller->edit.count; i++) {
        waiting |= errand_has(&errand, &poller->edit.changes[i], OUTCOME_WAITING);
        watching |= errand_has(&errand, &poller->edit.changes[i], OUTCOME_WATCHING);
    }
    bool due = watching && (poller->give_way || poller->site.now_ms >= agent->watch_ms);
    if (waiting || due)
        edit_copy(&errand.edit, &poller->edit);
    poller_unlock(poller);

    bool sent = waiting && errand_send(&errand);
    if (!sent && due)
        errand_watch(&errand);
    if (!sent && !due) {
        edit_free(&errand.edit);
        if (watching && agent->watch_ms < *wake_ms)
            *wake_ms = agent->watch_ms;
        return false;
    }
    end_errand(&errand);
    worker_publish(agent->worker);
    return true;
}

void worker_edit(struct worker *worker, int64_t *wake_ms)
{
    poller_lock(worker->poller);
    worker->edit_seen = worker->poller->edit_count;
    poller_unlock(worker->poller);

    int64_t until_ms = clock_ms() + TURN_MS;
    bool busy;
    do {
        busy = false;
        for (size_t i = 0; i < worker->agent_count && !worker->cancelled; i++)
            busy |= run_errand(&worker->agents[i], wake_ms);
    } while (busy && clock_ms() < until_ms);
    if (busy)
        *wake_ms = 0;
}

void poller_abandon(struct poller *poller)
{
    struct errand errand = {.poller = poller};
    edit_copy(&errand.edit, &poller->edit);
    errand_settle_all(&errand, OUTCOME_WAITING, OUTCOME_FAILED, "vrftop was ended first");
    errand_settle_all(&errand, OUTCOME_WATCHING, OUTCOME_UNKNOWN,
                      "vrftop was ended before the unit had shown it for long enough");
    end_errand(&errand);
    poller_unlock(poller);
}
