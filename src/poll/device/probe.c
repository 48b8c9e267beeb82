#include "poll/device/probe.h"

#include <stdlib.h>

#define SAMPLES 3
#define SILENT_TRIES 2

static const struct link_cell *find_seen(const struct probe_run *run, struct address address)
{
    for (size_t i = 0; i < run->seen_count; i++) {
        if (address_compare(run->seen[i].address, address) == 0)
            return &run->seen[i];
    }
    return NULL;
}

struct serial probe_serial(const struct poll_line *line, const struct map *map)
{
    return serial_merge(line->setup.config->link.serial, map->serial);
}

/* Until the device has answered, each attempt uses the serial settings of another map. */
static void try_other_serial(struct device_poller *poller)
{
    const struct catalog *catalog = shared_catalog(poller->line->setup.shared);
    for (size_t i = 0;
         !poller->liveness.has_replied && !poller->config->map && i < catalog->outline_count; i++) {
        const struct map *map =
            catalog->outlines[++poller->probe.serial_turn % catalog->outline_count];
        if (poll_line_suits_map(poller->line, map) &&
            !serial_same(probe_serial(poller->line, map), poller->serial)) {
            poller->serial = probe_serial(poller->line, map);
            return;
        }
    }
}

/* Some devices do not answer a read of addresses that they lack. Silence counts as a refusal only
 * for probes where a refusal rules the map out, so that a lost reply can never select a map. */
static bool silence_is_refusal(const struct probe *probe)
{
    return probe->role == PROBE_REQUIRED &&
           (probe->expect == PROBE_ONE_OF || probe->expect == PROBE_NON_ZERO ||
            probe->expect == PROBE_ANSWER);
}

/* Unless `one_try` is set, repeats the read until it is served or refused, the device is lost, or
 * it is clear that the device ignores this read. The last gives LINK_TIMEOUT. */
static enum link_result read_with_retries(const struct probe_run *run, const struct probe *probe,
                                          struct link_cell *cells, size_t count, bool one_try)
{
    struct device_poller *poller = run->poller;
    bool alive = false; /* it has answered another read since it ignored this one */
    enum link_result result = LINK_TIMEOUT;
    while (!device_poller_is_down(poller)) {
        result = blank_check_read(poller, cells, count);
        if (one_try || result == LINK_OK || result == LINK_REFUSED ||
            (result == LINK_TIMEOUT && alive))
            break;
        if (poller->liveness.timeouts >= SILENT_TRIES && run->seen_count &&
            silence_is_refusal(probe)) {
            liveness_check_alive(poller, run->seen->address);
            alive = true;
        }
        try_other_serial(poller);
    }
    if (!run->reprobe)
        liveness_reset_counts(poller);
    return result;
}

static struct address step_from(struct address first, int stride, int n)
{
    first.index += (uint32_t)(stride * n);
    return first;
}

/* Reads these cells, unless all have been read already. Returns false if the device is lost. */
static bool read_cells(struct probe_run *run, const struct probe *probe,
                       const struct address *addresses, size_t count)
{
    size_t known = 0;
    while (known < count && find_seen(run, addresses[known]))
        known++;
    if (known == count)
        return true;

    bool scattered = link_shape(run->poller->line->link, addresses->space).scattered;
    size_t span = scattered ? count : addresses[count - 1].index - addresses->index + 1;
    struct link_cell *cells = memory_new(span, sizeof *cells);
    for (size_t i = 0; i < span; i++)
        cells[i].address = scattered ? addresses[i] : step_from(*addresses, 1, (int)i);
    enum link_result result =
        read_with_retries(run, probe, cells, span, run->reprobe || span > count);
    run->unchecked_ones |= result == LINK_OK && !scattered && blank_reply(cells, span) &&
                           !blank_control(&run->poller->control_cells,
                                          device_poller_device(run->poller)->map, *addresses)
                                .count;
    /* If the first cell is served when read alone, the failure may be due to the length or to a
     * gap. Then the two halves are read separately. */
    bool split = (result == LINK_REFUSED || (result != LINK_OK && span > count)) && count > 1 &&
                 read_cells(run, probe, addresses, 1) && !find_seen(run, addresses[0])->missing;
    for (size_t i = 0; !split && i < count; i++) {
        struct link_cell cell = cells[scattered ? i : addresses[i].index - addresses->index];
        cell.missing |= result != LINK_OK;
        run->seen = memory_extend(run->seen, run->seen_count, sizeof *run->seen);
        run->seen[run->seen_count++] = cell;
    }
    free(cells);
    if (!split)
        return !device_poller_is_down(run->poller);
    return read_cells(run, probe, addresses, count / 2) &&
           read_cells(run, probe, addresses + count / 2, count - count / 2);
}

/* How many of the addresses, from the first, are cheapest to get in one read. */
static size_t run_length(const struct device_poller *poller, const struct address *addresses,
                         size_t count)
{
    struct link_shape shape = link_shape(poller->line->link, addresses->space);
    size_t length = 1;
    for (; length < count && length < shape.max_cells; length++) {
        uint32_t gap = addresses[length].index - addresses[length - 1].index - 1;
        if (!shape.scattered && (addresses[length].index - addresses->index >= shape.max_cells ||
                                 gap * shape.cell_us > shape.request_us))
            break;
    }
    return length;
}

/* Fills `addresses` with those that the probe tests, and returns their count. A sampled probe tests
 * only the slots that hold a unit. If it tests words, which take long to read, it tests only the
 * first, a middle and the last of those. */
static size_t choose_cells(struct probe_run *run, const struct probe *probe,
                           struct address *addresses)
{
    size_t count = 0, total = (size_t)probe->count;
    for (int n = 0; n < probe->count; n++)
        addresses[n] = step_from(probe->among, 1, n);
    for (size_t at = 0, length; probe->sampled && at < total; at += length) {
        length = run_length(run->poller, addresses + at, total - at);
        if (!read_cells(run, probe, addresses + at, length))
            return 0;
    }
    for (int n = 0; n < probe->count; n++) {
        const struct link_cell *used = probe->sampled ? find_seen(run, addresses[n]) : NULL;
        if (!used || (!used->missing && used->raw))
            addresses[count++] = step_from(probe->at, probe->stride, n);
    }
    run->no_units |= count == 0;
    if (!probe->sampled || count <= SAMPLES || space_info(probe->at.space)->form == CELL_BIT)
        return count;
    for (size_t i = 1; i < SAMPLES; i++)
        addresses[i] = addresses[(count - 1) * i / (SAMPLES - 1)];
    return SAMPLES;
}

/* Whether this one cell decides the probe's result. */
static bool decides(const struct probe *probe, const struct link_cell *cell)
{
    bool listed = false;
    for (size_t i = 0; !cell->missing && i < probe->code_count; i++)
        listed |= cell->raw == probe->codes[i];
    switch (probe->expect) {
    case PROBE_ONE_OF:
        return !listed;
    case PROBE_NONE_OF:
        return listed;
    case PROBE_NON_ZERO:
    case PROBE_ZERO:
        return !cell->missing && cell->raw != 0;
    default:
        return !cell->missing;
    }
}

bool probe_holds(struct probe_run *run, const struct probe *probe)
{
    struct address *addresses = memory_new((size_t)probe->count, sizeof *addresses);
    size_t count = choose_cells(run, probe, addresses);
    bool decided = false;
    for (size_t at = 0, length; !decided && at < count; at += length) {
        length = run_length(run->poller, addresses + at, count - at);
        if (!read_cells(run, probe, addresses + at, length))
            break;
        for (size_t i = at; i < at + length; i++)
            decided |= decides(probe, find_seen(run, addresses[i]));
        if (probe->sampled && find_seen(run, addresses[at])->missing)
            break; /* if one unit refuses the cell, all do */
    }
    free(addresses);
    return decided == (probe->expect == PROBE_NON_ZERO || probe->expect == PROBE_ANSWER);
}

bool probe_saw_only_blanks(const struct probe_run *run)
{
    bool words = false;
    for (const struct link_cell *cell = run->seen; cell < run->seen + run->seen_count; cell++) {
        if (!cell->missing && !blank_cell(cell->address, cell->raw))
            return false;
        words |= !cell->missing && space_info(cell->address.space)->form == CELL_WORD;
    }
    return words;
}
