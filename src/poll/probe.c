#include "poll/probe.h"

#include <stdlib.h>

#define SAMPLES 3
#define SILENT_TRIES 2

static const struct link_cell *recall(const struct examination *exam, struct address address)
{
    for (size_t i = 0; i < exam->seen_count; i++) {
        if (address_compare(exam->seen[i].address, address) == 0)
            return &exam->seen[i];
    }
    return NULL;
}

bool probe_reaches(const struct agent *agent, const struct map *map)
{
    const struct worker *worker = agent->worker;
    return map->probe_count &&
           link_supports_space(worker->poller->plan.lines[worker->index].link.target.transport,
                               map->probes[0].at.space);
}

struct serial probe_serial(const struct agent *agent, const struct map *map)
{
    return serial_merge(agent->worker->poller->plan.lines[agent->worker->index].link.serial,
                        map->serial);
}

/* Until the device has answered, each attempt uses the serial settings of another map. */
static void try_other_serial(struct agent *agent)
{
    const struct catalog *catalog = agent->worker->poller->plan.catalog;
    for (size_t i = 0; !agent->answered && !agent->plan->map && i < catalog->outline_count; i++) {
        const struct map *map = catalog->outlines[++agent->serial_turn % catalog->outline_count];
        if (probe_reaches(agent, map) && !serial_same(probe_serial(agent, map), agent->serial)) {
            agent->serial = probe_serial(agent, map);
            return;
        }
    }
}

/* Some devices ignore what they do not know. That may count as a refusal only where a refusal
 * rules a map out, so that a lost reply can never rule one in. */
static bool silence_refuses(const struct probe *probe)
{
    return probe->role == PROBE_REQUIRED &&
           (probe->expect == PROBE_ONE_OF || probe->expect == PROBE_NON_ZERO ||
            probe->expect == PROBE_ANSWER);
}

/* Asks, once or else until the cells are served, refused or, with LINK_TIMEOUT, ignored; or the
 * device is lost. */
static enum link_result ask(const struct examination *exam, const struct probe *probe,
                            struct link_cell *cells, size_t count, bool once)
{
    struct agent *agent = exam->agent;
    bool alive = false; /* it has answered something else since it ignored this */
    enum link_result result = LINK_TIMEOUT;
    while (!agent->lost) {
        result = agent_read(agent, cells, count);
        if (once || result == LINK_OK || result == LINK_REFUSED ||
            (result == LINK_TIMEOUT && alive))
            break;
        if (agent->timeouts >= SILENT_TRIES && exam->seen_count && silence_refuses(probe)) {
            agent_take_pulse(agent, exam->seen->address);
            alive = true;
        }
        try_other_serial(agent);
    }
    if (!exam->glance)
        agent->failures = agent->timeouts = 0;
    return result;
}

static struct address step_from(struct address first, int stride, int n)
{
    first.index += (uint32_t)(stride * n);
    return first;
}

/* Reads the cells that have not been seen. False if the device is lost. */
static bool look(struct examination *exam, const struct probe *probe,
                 const struct address *addresses, size_t count)
{
    size_t known = 0;
    while (known < count && recall(exam, addresses[known]))
        known++;
    if (known == count)
        return true;

    bool scattered = link_shape(exam->agent->worker->link, addresses->space).scattered;
    size_t span = scattered ? count : addresses[count - 1].index - addresses->index + 1;
    struct link_cell *cells = memory_new(span, sizeof *cells);
    for (size_t i = 0; i < span; i++)
        cells[i].address = scattered ? addresses[i] : step_from(*addresses, 1, (int)i);
    enum link_result result = ask(exam, probe, cells, span, exam->glance || span > count);
    exam->unchecked |=
        result == LINK_OK && !scattered && blank_reply(cells, span) &&
        !blank_witness(&exam->agent->witnesses, exam->agent->device->map, *addresses).count;
    /* If the first cell is served alone, the cause may be the length, or a cell in between. */
    bool split = (result == LINK_REFUSED || (result != LINK_OK && span > count)) && count > 1 &&
                 look(exam, probe, addresses, 1) && !recall(exam, addresses[0])->missing;
    for (size_t i = 0; !split && i < count; i++) {
        struct link_cell cell = cells[scattered ? i : addresses[i].index - addresses->index];
        cell.missing |= result != LINK_OK;
        exam->seen = memory_extend(exam->seen, exam->seen_count, sizeof *exam->seen);
        exam->seen[exam->seen_count++] = cell;
    }
    free(cells);
    if (!split)
        return !exam->agent->lost;
    return look(exam, probe, addresses, count / 2) &&
           look(exam, probe, addresses + count / 2, count - count / 2);
}

/* How many of the addresses, from the first, are best had in one read. */
static size_t run_length(const struct agent *agent, const struct address *addresses, size_t count)
{
    struct link_shape shape = link_shape(agent->worker->link, addresses->space);
    size_t length = 1;
    for (; length < count && length < shape.most; length++) {
        uint32_t gap = addresses[length].index - addresses[length - 1].index - 1;
        if (!shape.scattered && (addresses[length].index - addresses->index >= shape.most ||
                                 gap * shape.cell_us > shape.request_us))
            break;
    }
    return length;
}

/* Fills `addresses` with the probe's: all of them, or those whose slot is in use. Of these, words
 * are too dear to read them all: the first, a middle and the last must do. */
static size_t choose_cells(struct examination *exam, const struct probe *probe,
                           struct address *addresses)
{
    size_t count = 0, total = (size_t)probe->count;
    for (int n = 0; n < probe->count; n++)
        addresses[n] = step_from(probe->among, 1, n);
    for (size_t at = 0, length; probe->sampled && at < total; at += length) {
        length = run_length(exam->agent, addresses + at, total - at);
        if (!look(exam, probe, addresses + at, length))
            return 0;
    }
    for (int n = 0; n < probe->count; n++) {
        const struct link_cell *used = probe->sampled ? recall(exam, addresses[n]) : NULL;
        if (!used || (!used->missing && used->raw))
            addresses[count++] = step_from(probe->at, probe->stride, n);
    }
    exam->empty |= count == 0;
    if (!probe->sampled || count <= SAMPLES || space_info(probe->at.space)->form == CELL_BIT)
        return count;
    for (size_t i = 1; i < SAMPLES; i++)
        addresses[i] = addresses[(count - 1) * i / (SAMPLES - 1)];
    return SAMPLES;
}

/* Whether this one cell settles the probe. */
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

bool probe_holds(struct examination *exam, const struct probe *probe)
{
    struct address *addresses = memory_new((size_t)probe->count, sizeof *addresses);
    size_t count = choose_cells(exam, probe, addresses);
    bool decided = false;
    for (size_t at = 0, length; !decided && at < count; at += length) {
        length = run_length(exam->agent, addresses + at, count - at);
        if (!look(exam, probe, addresses + at, length))
            break;
        for (size_t i = at; i < at + length; i++)
            decided |= decides(probe, recall(exam, addresses[i]));
        if (probe->sampled && recall(exam, addresses[at])->missing)
            break; /* what one unit lacks, all do */
    }
    free(addresses);
    return decided == (probe->expect == PROBE_NON_ZERO || probe->expect == PROBE_ANSWER);
}

bool probe_saw_only_blanks(const struct examination *exam)
{
    bool words = false;
    for (const struct link_cell *cell = exam->seen; cell < exam->seen + exam->seen_count; cell++) {
        if (!cell->missing && !blank_cell(cell->address, cell->raw))
            return false;
        words |= !cell->missing && space_info(cell->address.space)->form == CELL_WORD;
    }
    return words;
}
