/* Tells which map a device fits, by the probes that the maps declare. It only reads, and asks for
 * each cell once however many maps want it. */
#include "poll/worker.h"

#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"
#include "site/update.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLES 3
#define SILENT_TRIES 2
#define GLANCE_SHARE 20 /* looking again takes a twentieth of the line's time */
#define GLANCE_LATEST_MS 30000

struct examination {
    struct agent *agent;
    struct link_cell *seen; /* `missing` stands for any refusal */
    size_t seen_count;
    bool empty;     /* there was nothing to sample */
    bool unchecked; /* a reply was all ones before there was a witness */
    bool glance;    /* it decides nothing, so each read gets one try */
};

struct finding {
    const struct map *map; /* NULL if none fits */
    bool guess, contradicted;
    bool shown;   /* a sign of this variant holds, or it needs none */
    bool settled; /* nothing that the device may do later could overturn it */
};

static const struct link_cell *recall(const struct examination *exam, struct address address)
{
    for (size_t i = 0; i < exam->seen_count; i++) {
        if (address_compare(exam->seen[i].address, address) == 0)
            return &exam->seen[i];
    }
    return NULL;
}

static bool is_candidate(const struct agent *agent, const struct map *map)
{
    const struct worker *worker = agent->worker;
    return map->probe_count &&
           link_reaches(worker->poller->plan.lines[worker->index].link.target.transport,
                        map->probes[0].at.space);
}

const struct map *agent_likely_map(const struct agent *agent)
{
    const struct catalog *catalog = agent->worker->poller->plan.catalog;
    for (size_t i = 0; !agent->device->map && i < catalog->outline_count; i++) {
        if (is_candidate(agent, catalog->outlines[i]))
            return catalog->outlines[i];
    }
    return agent->device->map;
}

static struct serial serial_for(const struct agent *agent, const struct map *map)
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
        if (is_candidate(agent, map) && !serial_same(serial_for(agent, map), agent->serial)) {
            agent->serial = serial_for(agent, map);
            return;
        }
    }
}

/* Some devices ignore what they do not know. That may count as a refusal only where a refusal
 * rules a map out, so that a lost reply can never rule one in. */
static bool silence_refuses(const struct probe *probe)
{
    return probe->role == PROBE_REQUIRED &&
           (probe->expect == PROBE_IS || probe->expect == PROBE_ANY ||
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
    case PROBE_IS:
        return !listed;
    case PROBE_IS_NOT:
        return listed;
    case PROBE_ANY:
    case PROBE_NONE:
        return !cell->missing && cell->raw != 0;
    default:
        return !cell->missing;
    }
}

static bool holds(struct examination *exam, const struct probe *probe)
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
    return decided == (probe->expect == PROBE_ANY || probe->expect == PROBE_ANSWER);
}

static bool fits(struct examination *exam, const struct map *map)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == PROBE_REQUIRED &&
            (exam->agent->lost || !holds(exam, &map->probes[i])))
            return false;
    }
    return true;
}

static bool has_probes(const struct map *map, enum probe_role role)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == role)
            return true;
    }
    return false;
}

static bool any_holds(struct examination *exam, const struct map *map, enum probe_role role)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == role && !exam->agent->lost && holds(exam, &map->probes[i]))
            return true;
    }
    return false;
}

static struct finding judge_named(struct examination *exam, const struct map *map)
{
    struct finding finding = {.map = map, .contradicted = !fits(exam, map)};
    bool open =
        !finding.contradicted && has_probes(map, PROBE_RIVAL) && !any_holds(exam, map, PROBE_SIGN);
    finding.contradicted |= open && any_holds(exam, map, PROBE_RIVAL);
    finding.settled = !open || finding.contradicted;
    return finding;
}

/* The finding's map is only an outline. */
static struct finding choose_map(struct examination *exam)
{
    const struct catalog *catalog = exam->agent->worker->poller->plan.catalog;
    const struct map *fallback = NULL;
    char tried[300] = "";
    for (size_t i = 0; i < catalog->outline_count; i++) {
        const struct map *map = catalog->outlines[i];
        /* Once a family fits, only its variants are still worth a request. */
        if (!is_candidate(exam->agent, map) || (fallback && !has_probes(map, PROBE_SIGN)))
            continue;
        text_join(tried, sizeof tried, ", ", map->name);
        if (!fits(exam, map))
            continue;
        if ((!has_probes(map, PROBE_SIGN) || any_holds(exam, map, PROBE_SIGN)) &&
            !(map->guess && any_holds(exam, map, PROBE_RIVAL)))
            return (struct finding){
                .map = map, .guess = map->guess, .shown = true, .settled = !map->guess};
        fallback = map;
    }
    if (!fallback && !exam->agent->lost)
        error_set(&exam->agent->worker->error,
                  "the device at address %d answers, but fits no map (tried %s); check the "
                  "address, or name a map with --map",
                  exam->agent->plan->address, tried);
    return (struct finding){.map = fallback, .guess = true};
}

static const struct map *load_whole(struct worker *worker, const struct map *outline)
{
    struct poller *poller = worker->poller;
    pthread_mutex_lock(&poller->catalog_lock);
    const struct map *map = catalog_get(poller->plan.catalog, outline->name, &worker->error);
    pthread_mutex_unlock(&poller->catalog_lock);
    return map;
}

static void plan_glance(struct agent *agent, int64_t asked_ms)
{
    int64_t now_ms = clock_ms();
    double rest_ms = number_min(GLANCE_SHARE * (double)(now_ms - asked_ms), GLANCE_LATEST_MS);
    agent->glance_ms =
        now_ms + (int64_t)number_max(rest_ms, agent->worker->poller->plan.interval_ms);
}

static void adopt(const struct examination *exam, const struct finding *finding, int64_t asked_ms)
{
    struct agent *agent = exam->agent;
    struct site *site = &agent->worker->poller->site;
    struct device *device = agent->device;
    poller_lock(agent->worker->poller);
    if (device->map != finding->map) {
        device_set_map(device, finding->map);
        refusals_free(&agent->refusals);
        agent->has_heartbeat = false;
    } else if (device_lost(device) || agent->dropped) {
        refusals_reset(&agent->refusals, device);
    }
    device->guess = finding->guess;
    device->contradicted = finding->contradicted;
    device_discover(site, device);
    /* The probes have read some of what discovery needs. */
    for (const struct link_cell *cell = exam->seen; cell && cell < exam->seen + exam->seen_count;
         cell++) {
        if (!cell->missing)
            device_store(site, device,
                         &(struct delivery){cell->address, 1, CELL_READ, &cell->raw, asked_ms});
    }
    device_refresh(site, device);
    worker_publish(agent->worker);

    agent->serial.stop_bits = serial_for(agent, finding->map).stop_bits;
    agent->schedule.since_ms = asked_ms;
    agent->probed_empty = exam->empty;
    agent->in_doubt = !finding->settled;
    agent->dropped = false;
    agent->verified = agent->replan = true;
    plan_glance(agent, asked_ms);
}

static struct finding examine(struct examination *exam)
{
    const struct map *named = exam->agent->plan->map;
    return named ? judge_named(exam, named) : choose_map(exam);
}

/* Whether the device has served words, and all of them were FFFF. */
static bool saw_only_blanks(const struct examination *exam)
{
    bool words = false;
    for (const struct link_cell *cell = exam->seen; cell < exam->seen + exam->seen_count; cell++) {
        if (!cell->missing && !blank_cell(cell->address, cell->raw))
            return false;
        words |= !cell->missing && space_info(cell->address.space)->form == CELL_WORD;
    }
    return words;
}

/* The first probes may have met the end of a restart, so they are run again with a witness. */
static struct finding examine_surely(struct examination *exam)
{
    struct finding finding = examine(exam);
    if (!exam->unchecked || exam->agent->lost)
        return finding;
    if (saw_only_blanks(exam)) {
        agent_lose_as_blank(exam->agent);
        return finding;
    }
    free(exam->seen);
    *exam = (struct examination){.agent = exam->agent};
    return examine(exam);
}

void agent_identify(struct agent *agent)
{
    struct examination exam = {.agent = agent};
    const struct map *named = agent->plan->map;
    int64_t asked_ms = clock_ms();
    if (named)
        agent->serial = serial_for(agent, named);
    struct finding finding = examine_surely(&exam);
    if (!named && finding.map && !agent->lost)
        finding.map = load_whole(agent->worker, finding.map);
    if (!agent->lost && finding.map)
        adopt(&exam, &finding, asked_ms);
    else if (!agent->lost)
        agent_lose(agent, DEVICE_UNKNOWN);
    free(exam.seen);
}

/* That a sign has gone, as when the last unit is switched off, says nothing new. */
static bool shows_otherwise(struct examination *exam)
{
    const struct map *map = exam->agent->device->map;
    if (exam->agent->plan->map)
        return any_holds(exam, map, PROBE_RIVAL);
    struct finding finding = choose_map(exam);
    return finding.shown && (finding.settled || strcmp(finding.map->name, map->name) != 0);
}

void agent_reconsider(struct agent *agent)
{
    int64_t asked_ms = clock_ms();
    if (agent->worker->poller->plan.once)
        return;
    agent->verified &= !agent->dropped;
    if (!agent->verified || !agent->in_doubt || asked_ms < agent->glance_ms)
        return;
    struct examination exam = {.agent = agent, .glance = true};
    if (shows_otherwise(&exam))
        agent->verified = false;
    plan_glance(agent, asked_ms);
    free(exam.seen);
}
