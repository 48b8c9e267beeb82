/* Single exchanges with a device, and the judgement of when it is lost. */
#include "poll/worker.h"

#include "base/clock.h"
#include "site/update.h"

#include <stdlib.h>

#define RETRY_ALONE_MS 500
#define RETRY_UNKNOWN_MS 5000
#define BREATH_MS 250

/* Failures in a row after which a device is lost. The console tries again by itself, so it says
 * so early; a one-shot command has only one chance. */
struct patience {
    int timeouts, failures, downs, without_data;
};
static const struct patience console_patience = {3, 6, 2, 3};
static const struct patience first_patience = {3, 10, 2, 3};
static const struct patience once_patience = {10, 10, 10, 3};
static const struct patience no_patience = {1, 2, 1, 1};

void agent_shapes(const struct agent *agent, struct link_shape *shapes)
{
    for (enum space space = 0; space < SPACE_COUNT; space++) {
        shapes[space] = link_shape(agent->worker->link, space);
        shapes[space].most = refusals_most(&agent->refusals, space, shapes[space].most);
    }
}

/* Silent devices take about a tenth of a line that others are using. */
static int64_t retry_delay_ms(const struct agent *agent, enum device_state state)
{
    const struct worker *worker = agent->worker;
    int64_t lost = 0;
    for (size_t i = 0; i < worker->agent_count; i++)
        lost += worker->agents[i].lost;
    if (state == DEVICE_SILENT && lost < (int64_t)worker->agent_count)
        return 10 * lost * worker->poller->plan.lines[worker->index].link.timeout_ms;
    return state == DEVICE_UNKNOWN ? RETRY_UNKNOWN_MS : RETRY_ALONE_MS;
}

void agent_lose(struct agent *agent, enum device_state state)
{
    struct worker *worker = agent->worker;
    agent->lost = true;
    agent->verified = false; /* another device may answer next */
    agent->failures = agent->timeouts = agent->without_data = 0;
    if (state != DEVICE_BLANK)
        agent->witnesses = (struct witnesses){0};
    agent->retry_ms = clock_ms() + retry_delay_ms(agent, state);
    poller_lock(worker->poller);
    device_set_state(&worker->poller->site, agent->device, state, worker->error.text);
    if (worker->poller->plan.once) {
        agent->device->first_read_done = true;
        agent->device->progress = 1;
    }
    worker_publish(worker);
}

static void pause_line(struct worker *worker)
{
    worker->paused = true;
    for (size_t i = 0; i < worker->agent_count; i++)
        agent_lose(&worker->agents[i], DEVICE_PAUSED);
}

/* The probes are in doubt too, so each device starts again from its identification. */
static void withdraw_line(struct worker *worker)
{
    error_set(&worker->error, "what was read may have been another master's replies; try again");
    poller_lock(worker->poller);
    for (struct agent *agent = worker->agents; agent < worker->agents + worker->agent_count;
         agent++) {
        device_withdraw(&worker->poller->site, agent->device);
        refusals_free(&agent->refusals);
        agent->verified = false;
        agent->lost = true;
        agent->retry_ms = 0;
        agent->spent_us = 0;
    }
    worker_publish(worker);
}

bool worker_check_link(struct worker *worker, enum link_result result)
{
    struct error cause = worker->error;
    bool doubt = link_take_invalidation(worker->link);
    if (doubt)
        withdraw_line(worker);
    if (result == LINK_OTHER_MASTER) {
        worker->error = cause;
        pause_line(worker);
    }
    worker->cancelled |= result == LINK_CANCELLED;
    return !doubt && result != LINK_OTHER_MASTER && result != LINK_CANCELLED;
}

bool worker_drain(struct worker *worker)
{
    worker->drained = true;
    return !worker->paused &&
           worker_check_link(worker, link_await_late_reply(worker->link, &worker->error));
}

static const struct patience *patience_with(const struct agent *agent)
{
    /* Only this thread changes the state, so it may read it without the lock. */
    if (device_lost(agent->device))
        return &no_patience;
    if (!agent->worker->poller->plan.once)
        return &console_patience;
    return agent->answered ? &once_patience : &first_patience;
}

void worker_note_drop(struct worker *worker)
{
    for (size_t i = 0; i < worker->agent_count; i++)
        worker->agents[i].dropped = true;
}

static void count_failure(struct agent *agent, enum link_result result)
{
    const struct patience *patience = patience_with(agent);
    struct worker *worker = agent->worker;
    agent->failures++;
    if (result == LINK_DOWN)
        worker_note_drop(worker);
    agent->timeouts = result == LINK_TIMEOUT ? agent->timeouts + 1 : 0;
    agent->without_data = result == LINK_NO_DATA ? agent->without_data + 1 : 0;
    if (agent->without_data >= patience->without_data) {
        agent_lose(agent, DEVICE_NO_DATA);
    } else if (result == LINK_DOWN && agent->failures >= patience->downs) {
        agent_lose(agent, DEVICE_OFFLINE);
    } else if (agent->timeouts >= patience->timeouts || agent->failures >= patience->failures) {
        agent_lose(agent, result == LINK_NO_DATA ? DEVICE_NO_DATA : DEVICE_SILENT);
    } else {
        /* These come back at once, and trying again at once would only use up the attempts. */
        bool breathe = result == LINK_BUSY || result == LINK_NO_DATA ||
                       (result == LINK_DOWN && agent->failures > 1);
        poller_lock(worker->poller);
        if (breathe && !worker->poller->stopping)
            poller_wait(worker->poller, clock_ms() + BREATH_MS);
        worker_publish(worker);
    }
}

void agent_take_link(const struct agent *agent)
{
    const struct map *map = agent_likely_map(agent);
    link_set_serial(agent->worker->link, agent->serial);
    link_set_no_data_hint(agent->worker->link, map ? map->no_data_hint : NULL);
}

enum link_result agent_exchange(struct agent *agent, struct link_cell *cells, size_t count)
{
    struct worker *worker = agent->worker;
    agent_take_link(agent);
    enum link_result result =
        link_read(worker->link, agent->plan->address, cells, count, &worker->error);
    agent->answered |= result == LINK_OK || result == LINK_REFUSED || result == LINK_NO_DATA ||
                       result == LINK_BUSY;
    worker->drained = false;
    if (!worker_check_link(worker, result)) {
        agent->lost = true;
        return result == LINK_CANCELLED ? result : LINK_OTHER_MASTER;
    }
    if (result == LINK_OK || result == LINK_REFUSED)
        agent->failures = agent->timeouts = agent->without_data = 0;
    else
        count_failure(agent, result);
    return result;
}

void agent_lose_as_blank(struct agent *agent)
{
    error_set(&agent->worker->error,
              "address %d answers with every bit set (FFFF), which is no data: it may be "
              "restarting, so wait a minute, then check its power",
              agent->plan->address);
    agent_lose(agent, DEVICE_BLANK);
}

/* Sets *blank if the witness reads as all ones too. A refusal shows that the device is awake. */
static enum link_result read_witness(struct agent *agent, struct witness witness, bool *blank)
{
    struct link_cell *cells = memory_new(witness.count, sizeof *cells);
    for (uint32_t i = 0; i < witness.count; i++)
        cells[i].address = (struct address){witness.first.space, witness.first.index + i};
    enum link_result result = agent_exchange(agent, cells, witness.count);
    *blank = result == LINK_OK && blank_reply(cells, witness.count);
    free(cells);
    return result == LINK_REFUSED ? LINK_OK : result;
}

enum link_result agent_read(struct agent *agent, struct link_cell *cells, size_t count)
{
    enum space space = cells->address.space;
    enum link_result result = agent_exchange(agent, cells, count);
    if (result != LINK_OK || link_shape(agent->worker->link, space).scattered)
        return result;
    if (!blank_reply(cells, count)) {
        blank_note_reply(&agent->witnesses, cells, count);
        return result;
    }
    struct witness witness = blank_witness(&agent->witnesses, agent->device->map, cells->address);
    bool blank = blank_is_implausible(&agent->witnesses, space, count);
    if (!blank && witness.count)
        result = read_witness(agent, witness, &blank);
    if (blank) {
        agent_lose_as_blank(agent);
        return LINK_NO_DATA;
    }
    /* A restart may have ended just before the witness was read. */
    return result == LINK_OK && witness.count ? agent_exchange(agent, cells, count) : result;
}

void agent_take_pulse(struct agent *agent, struct address known)
{
    enum link_result result = LINK_TIMEOUT;
    while (!agent->lost && result != LINK_OK && result != LINK_REFUSED)
        result = agent_exchange(agent, &(struct link_cell){.address = known}, 1);
}
