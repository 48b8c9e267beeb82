/* Reads one cover of wants into the site: with a second try, and with a search for the cause when
 * the device refuses. */
#include "poll/worker.h"

#include "base/clock.h"
#include "site/update.h"

#include <stdlib.h>

#define TRIES 2
#define MOST_STARVED 3

struct request {
    struct link_cell *cells;
    size_t count;
};

static bool is_scattered(const struct agent *agent, const struct want *want)
{
    return link_shape(agent->worker->link, want->address.space).scattered;
}

static struct request request_for(const struct agent *agent, const struct want *wants, size_t count)
{
    bool scattered = is_scattered(agent, wants);
    struct request request = {.count = scattered ? count : wants_span(wants, count)};
    request.cells = memory_new(request.count, sizeof *request.cells);
    for (size_t i = 0; i < request.count; i++) {
        request.cells[i].address = wants[scattered ? i : 0].address;
        request.cells[i].address.index += scattered ? 0 : (uint32_t)i;
    }
    return request;
}

static bool has_counted_units(const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        if (device->units[u].present && device->units[u].type->counted)
            return true;
    }
    return false;
}

/* Files the cells of a request, run by run, as `state` unless they are missing. */
static void deliver(struct agent *agent, const struct request *request, enum cell_state state,
                    int64_t asked_ms)
{
    struct poller *poller = agent->worker->poller;
    struct device *device = agent->device;
    const struct link_cell *cells = request->cells;
    uint32_t *raw = memory_new(request->count, sizeof *raw);
    poller_lock(poller);
    for (size_t first = 0, end = 0; first < request->count; first = end) {
        for (; end < request->count && cells[end].missing == cells[first].missing &&
               cells[end].address.space == cells[first].address.space &&
               cells[end].address.index - cells[first].address.index == end - first;
             end++)
            raw[end] = cells[end].raw;
        bool missing = state == CELL_READ && cells[first].missing;
        device_store(&poller->site, device,
                     &(struct delivery){cells[first].address, end - first,
                                        missing ? CELL_MISSING : state, &raw[first], asked_ms});
    }
    if (state != CELL_UNREAD) {
        device->answered_ms = poller->site.now_ms;
        /* A change of state looks for units too, and leaves the refresh below nothing to report. */
        agent->replan |= device->state != DEVICE_OK;
        device_set_state(&poller->site, device, DEVICE_OK, "");
    }
    agent->replan |= device_refresh(&poller->site, device);
    if (agent->probed_empty && device->guess && !agent->schedule.once && has_counted_units(device))
        agent->verified = false;
    worker_publish(agent->worker);
    free(raw);
}

/* Whether all of the request's cells hold ones already, so that a blank reply would change nothing.
 */
static bool holds_only_ones(const struct agent *agent, const struct want *wants, size_t count)
{
    bool ones = !is_scattered(agent, wants) && wants_span(wants, count) == count;
    poller_lock(agent->worker->poller);
    for (const struct want *want = wants; ones && want < wants + count; want++) {
        const struct cell *cell = &agent->device->units[want->unit].cells[want->cell];
        ones = cell->state == CELL_READ && !cell->missed && blank_cell(want->address, cell->raw);
    }
    poller_unlock(agent->worker->poller);
    return ones;
}

static enum link_result try_read(struct agent *agent, const struct want *wants, size_t count)
{
    struct request request = request_for(agent, wants, count);
    enum link_result result = LINK_TIMEOUT;
    int64_t asked_ms = 0;
    bool ones = holds_only_ones(agent, wants, count);
    for (int tries = 0; !agent->lost && result != LINK_OK && result != LINK_REFUSED &&
                        (tries < TRIES || !agent->has_heartbeat);
         tries++) {
        asked_ms = clock_ms();
        result = (ones ? agent_exchange : agent_read)(agent, request.cells, request.count);
    }
    /* One part of a device may restart alone, as a chiller's module does. */
    if (result == LINK_OK && !is_scattered(agent, wants) &&
        blank_is_impossible(wants->address.space, request.count) &&
        blank_reply(request.cells, request.count)) {
        error_set(&agent->worker->error, "a block reads as all ones (FFFF), which is no data");
        result = LINK_DAMAGED;
    }
    if (result == LINK_OK) {
        poller_lock(agent->worker->poller);
        agent->replan |= refusals_forget(agent->device, wants, count);
        poller_unlock(agent->worker->poller);
        deliver(agent, &request, CELL_READ, asked_ms);
        agent->heartbeat = request.cells[0].address;
        agent->has_heartbeat = true;
        agent->replan |=
            refusals_note_served(&agent->refusals, wants->address.space, (uint32_t)request.count);
    }
    free(request.cells);
    return result;
}

static void deliver_failure(struct agent *agent, const struct want *wants, size_t count,
                            enum cell_state state)
{
    struct request request = request_for(agent, wants, count);
    deliver(agent, &request, state, clock_ms());
    free(request.cells);
}

/* Near the middle, and not inside a value of several cells; 0 if the run is one value. */
static size_t halve(const struct want *wants, size_t count)
{
    size_t at = count / 2;
    while (at > 0 && wants[at].joined)
        at--;
    for (size_t later = count / 2 + 1; at == 0 && later < count; later++)
        at = wants[later].joined ? 0 : later;
    return at;
}

static enum link_result blame_cell(struct agent *agent, const struct want *wants, size_t count)
{
    struct poller *poller = agent->worker->poller;
    poller_lock(poller);
    bool known = agent->device->units[wants->unit].cells[wants->cell].state == CELL_REFUSED;
    poller_unlock(poller);
    /* A point is not written off for one refusal. */
    enum link_result result = known ? LINK_REFUSED : try_read(agent, wants, count);
    if (result != LINK_REFUSED)
        return result;
    deliver_failure(agent, wants, count, CELL_REFUSED);
    poller_lock(poller);
    for (size_t i = 0; !known && i < count; i++)
        refusals_note_cell(&agent->refusals, agent->device, &wants[i]);
    device_refresh(&poller->site, agent->device);
    poller_unlock(poller);
    return known ? LINK_OK : LINK_REFUSED;
}

/* Both halves are served, so it is their joint length, or what lies between them. */
static enum link_result blame_join(struct agent *agent, const struct want *wants, size_t count,
                                   size_t half)
{
    enum space space = wants->address.space;
    uint32_t span = is_scattered(agent, wants) ? (uint32_t)count : wants_span(wants, count);
    enum link_result bridge = LINK_REFUSED;
    if (span > agent->refusals.longest_served[space])
        bridge = count > 2 ? try_read(agent, &wants[half - 1], 2) : LINK_REFUSED;
    if (bridge == LINK_OK) {
        refusals_note_length(&agent->refusals, space, span);
    } else if (bridge == LINK_REFUSED) {
        poller_lock(agent->worker->poller);
        refusals_note_gap(&agent->refusals, agent->device, &wants[half - 1]);
        poller_unlock(agent->worker->poller);
    }
    return bridge == LINK_OK ? LINK_REFUSED : bridge;
}

/* Finds one cause of a refusal by bisection, keeping whatever is served on the way. Returns
 * LINK_REFUSED when something has been learned. */
static enum link_result find_cause(struct agent *agent, const struct want *wants, size_t count)
{
    size_t half = halve(wants, count);
    if (half == 0)
        return blame_cell(agent, wants, count);
    enum link_result result = try_read(agent, wants, half);
    if (result == LINK_REFUSED)
        return find_cause(agent, wants, half);
    if (result == LINK_OK)
        result = try_read(agent, wants + half, count - half);
    if (result == LINK_REFUSED)
        return find_cause(agent, wants + half, count - half);
    return result == LINK_OK ? blame_join(agent, wants, count, half) : result;
}

enum fetch_result agent_fetch(struct agent *agent, const struct want *wants, size_t count)
{
    enum space space = wants->address.space;
    enum link_result result = try_read(agent, wants, count);
    if (result == LINK_OK)
        return FETCH_DONE;
    if (result == LINK_REFUSED && halve(wants, count) &&
        refusals_suspect_length(&agent->refusals, space, wants_span(wants, count))) {
        refusals_note_length(&agent->refusals, space, wants_span(wants, count));
    } else if (result == LINK_REFUSED) {
        result = find_cause(agent, wants, count);
        if (result == LINK_OK && !halve(wants, count))
            return FETCH_DONE;
    }
    if (result == LINK_OK || result == LINK_REFUSED) {
        agent->replan = true;
        return FETCH_REPLAN;
    }

    struct error cause = agent->worker->error;
    if (agent->has_heartbeat)
        agent_take_pulse(agent, agent->heartbeat);
    if (agent->lost)
        return FETCH_FAILED;
    agent->worker->error = cause;
    deliver_failure(agent, wants, count, CELL_UNREAD);
    /* A gateway may serve what it knows itself, and still have lost its units. */
    if (result == LINK_NO_DATA && agent->schedule.once && ++agent->starved >= MOST_STARVED)
        agent_lose(agent, DEVICE_NO_DATA);
    return FETCH_FAILED;
}
