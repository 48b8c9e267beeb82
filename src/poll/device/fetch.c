/* Performs one block read and stores the result. A failed read is tried twice, and the cause of a
 * refusal is searched for. */
#include "poll/device/internal.h"

#include "base/clock.h"

#include <stdlib.h>

#define TRIES 2

/* The addresses of one request, including the gaps between the wanted cells. */
struct block_request {
    struct link_cell *cells;
    size_t count;
};

static bool is_scattered(const struct device_poller *poller, const struct wanted_cell *wanted)
{
    return link_shape(poller->line->link, wanted->address.space).scattered;
}

static struct block_request request_for(const struct device_poller *poller,
                                        const struct wanted_cell *wanted, size_t count)
{
    bool scattered = is_scattered(poller, wanted);
    struct block_request request = {.count = scattered ? count : block_span(wanted, count)};
    request.cells = memory_new(request.count, sizeof *request.cells);
    for (size_t i = 0; i < request.count; i++) {
        request.cells[i].address = wanted[scattered ? i : 0].address;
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

/* Stores the request's cells with `state`, except those that the device has called missing. */
static void put_runs(struct store *store, const struct device *device,
                     const struct block_request *request, enum cell_state state, int64_t asked_ms)
{
    const struct link_cell *cells = request->cells;
    uint32_t *raw = memory_new(request->count, sizeof *raw);
    for (size_t first = 0, end = 0; first < request->count; first = end) {
        for (; end < request->count && cells[end].missing == cells[first].missing &&
               cells[end].address.space == cells[first].address.space &&
               cells[end].address.index - cells[first].address.index == end - first;
             end++)
            raw[end] = cells[end].raw;
        bool missing = state == CELL_READ && cells[first].missing;
        store_put_cells(store, device,
                        &(struct cell_run){cells[first].address, end - first,
                                           missing ? CELL_MISSING : state, &raw[first], asked_ms});
    }
    free(raw);
}

static void store_result(struct device_poller *poller, const struct block_request *request,
                         enum cell_state state, int64_t asked_ms)
{
    const struct device *device = device_poller_device(poller);
    struct store *store = shared_lock(poller->line->setup.shared);
    /* A change of state refreshes the device, so the refresh below would not report what
     * changed. */
    bool changed = state != CELL_UNREAD && device->state != DEVICE_OK;
    put_runs(store, device, request, state, asked_ms);
    if (state != CELL_UNREAD)
        store_note_answer(store, device);
    if (store_refresh(store, device) || changed)
        schedule_invalidate(poller->schedule);
    if (has_counted_units(device))
        device_poller_event(poller, POLL_UNITS_LISTED);
    poll_line_publish(poller->line, store);
}

static void store_failure(struct device_poller *poller, const struct wanted_cell *wanted,
                          size_t count, enum cell_state state)
{
    struct block_request request = request_for(poller, wanted, count);
    store_result(poller, &request, state, clock_ms());
    free(request.cells);
}

/* Whether the site has fresh all-ones values for the whole request, so that a blank reply would
 * change nothing. */
static bool has_only_ones(const struct device_poller *poller, const struct wanted_cell *wanted,
                          size_t count)
{
    const struct device *device = device_poller_device(poller);
    bool ones = !is_scattered(poller, wanted) && block_span(wanted, count) == count;
    shared_lock(poller->line->setup.shared);
    for (size_t i = 0; ones && i < count; i++) {
        const struct cell *cell = &device->units[wanted[i].unit].cells[wanted[i].cell];
        ones =
            cell->state == CELL_READ && !cell->failures && blank_cell(wanted[i].address, cell->raw);
    }
    shared_unlock(poller->line->setup.shared);
    return ones;
}

static bool has_served_a_cell(const struct device_poller *poller)
{
    return poller->fetch.served_map == device_poller_device(poller)->map;
}

static void store_served(struct device_poller *poller, const struct wanted_cell *wanted,
                         size_t count, const struct block_request *request, int64_t asked_ms)
{
    const struct device *device = device_poller_device(poller);
    struct store *store = shared_lock(poller->line->setup.shared);
    bool replan = refusals_note_recovery(store, device, wanted, count);
    shared_unlock(poller->line->setup.shared);
    store_result(poller, request, CELL_READ, asked_ms);
    poller->fetch.served = request->cells[0].address;
    poller->fetch.served_map = device->map;
    replan |=
        refusals_note_served(poller->refusals, wanted->address.space, (uint32_t)request->count);
    if (replan)
        schedule_invalidate(poller->schedule);
}

/* Until the device has served some cell, there is none to check it with. Then the read itself is
 * repeated until it is answered or the device is lost. */
static enum link_result try_read(struct device_poller *poller, const struct wanted_cell *wanted,
                                 size_t count)
{
    struct block_request request = request_for(poller, wanted, count);
    enum link_result result = LINK_TIMEOUT;
    int64_t asked_ms = 0;
    bool stored_ones = has_only_ones(poller, wanted, count);
    for (int tries = 0; !device_poller_is_down(poller) && result != LINK_OK &&
                        result != LINK_REFUSED && (tries < TRIES || !has_served_a_cell(poller));
         tries++) {
        asked_ms = clock_ms();
        result = stored_ones ? liveness_read(poller, request.cells, request.count)
                             : blank_check_read(poller, request.cells, request.count);
    }
    if (result == LINK_OK && !blank_check_is_plausible(poller, request.cells, request.count))
        result = LINK_DAMAGED;
    if (result == LINK_OK)
        store_served(poller, wanted, count, &request, asked_ms);
    free(request.cells);
    return result;
}

/* A place near the middle that is not inside a value of several cells; 0 if there is only one
 * value. */
static size_t split_point(const struct wanted_cell *wanted, size_t count)
{
    size_t at = count / 2;
    while (at > 0 && wanted[at].joined)
        at--;
    for (size_t later = count / 2 + 1; at == 0 && later < count; later++)
        at = wanted[later].joined ? 0 : later;
    return at;
}

/* For one value that was refused when read alone. */
static enum link_result learn_refused_value(struct device_poller *poller,
                                            const struct wanted_cell *wanted, size_t count)
{
    struct shared_site *shared = poller->line->setup.shared;
    const struct device *device = device_poller_device(poller);
    shared_lock(shared);
    bool known = device->units[wanted->unit].cells[wanted->cell].state == CELL_REFUSED;
    shared_unlock(shared);
    /* A point counts as refused only after a second refusal. */
    enum link_result result = known ? LINK_REFUSED : try_read(poller, wanted, count);
    if (result != LINK_REFUSED)
        return result;
    store_failure(poller, wanted, count, CELL_REFUSED);
    struct store *store = shared_lock(shared);
    for (size_t i = 0; !known && i < count; i++)
        refusals_note_cell(poller->refusals, store, device, &wanted[i]);
    store_refresh(store, device);
    shared_unlock(shared);
    return known ? LINK_OK : LINK_REFUSED;
}

/* Both halves were served, so the cause is either their combined length or the gap between them. A
 * read of just the two cells around the gap tells which. */
static enum link_result learn_length_or_gap(struct device_poller *poller,
                                            const struct wanted_cell *wanted, size_t count,
                                            size_t half)
{
    enum space space = wanted->address.space;
    uint32_t span = is_scattered(poller, wanted) ? (uint32_t)count : block_span(wanted, count);
    enum link_result across_gap = LINK_REFUSED;
    if (count > 2 && !refusals_length_served(poller->refusals, space, span))
        across_gap = try_read(poller, &wanted[half - 1], 2);
    if (across_gap == LINK_OK) {
        refusals_note_length(poller->refusals, space, span);
    } else if (across_gap == LINK_REFUSED) {
        shared_lock(poller->line->setup.shared);
        refusals_note_gap(poller->refusals, device_poller_device(poller), &wanted[half - 1]);
        shared_unlock(poller->line->setup.shared);
    }
    return across_gap == LINK_OK ? LINK_REFUSED : across_gap;
}

/* Finds one cause of a refusal by bisection, and stores whatever is served on the way. Returns
 * LINK_REFUSED when a new cause has been learned. */
static enum link_result find_cause(struct device_poller *poller, const struct wanted_cell *wanted,
                                   size_t count)
{
    size_t half = split_point(wanted, count);
    if (half == 0)
        return learn_refused_value(poller, wanted, count);
    enum link_result result = try_read(poller, wanted, half);
    if (result == LINK_REFUSED)
        return find_cause(poller, wanted, half);
    if (result == LINK_OK)
        result = try_read(poller, wanted + half, count - half);
    if (result == LINK_REFUSED)
        return find_cause(poller, wanted + half, count - half);
    return result == LINK_OK ? learn_length_or_gap(poller, wanted, count, half) : result;
}

/* The read has failed twice. If the device still answers, only these cells are marked as failed. */
static void handle_failure(struct device_poller *poller, const struct wanted_cell *wanted,
                           size_t count, enum link_result result)
{
    struct poll_line *line = poller->line;
    struct error cause = line->error;
    if (has_served_a_cell(poller))
        liveness_check_alive(poller, poller->fetch.served);
    if (device_poller_is_down(poller))
        return;
    line->error = cause;
    store_failure(poller, wanted, count, CELL_UNREAD);
    /* A gateway that has lost its units may still serve its own cells, and so seem alive. */
    int limit = line->setup.policy->blocks_without_data;
    if (result == LINK_NO_DATA && limit && ++poller->fetch.blocks_without_data >= limit)
        device_poller_lose(poller, DEVICE_NO_DATA);
}

enum fetch_result device_poller_fetch(struct device_poller *poller, const struct wanted_cell *cells,
                                      size_t count)
{
    enum space space = cells->address.space;
    bool one_value = split_point(cells, count) == 0;
    enum link_result result = try_read(poller, cells, count);
    if (result == LINK_OK)
        return FETCH_DONE;
    if (result == LINK_REFUSED && !one_value &&
        refusals_may_be_too_long(poller->refusals, space, block_span(cells, count))) {
        refusals_note_length(poller->refusals, space, block_span(cells, count));
    } else if (result == LINK_REFUSED) {
        result = find_cause(poller, cells, count);
        if (result == LINK_OK && one_value)
            return FETCH_DONE;
    }
    if (result == LINK_OK || result == LINK_REFUSED) {
        schedule_invalidate(poller->schedule);
        return FETCH_REPLAN;
    }
    handle_failure(poller, cells, count, result);
    return FETCH_FAILED;
}
