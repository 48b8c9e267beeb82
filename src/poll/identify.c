/* Tells which map a device fits, by the probes that the maps declare. */
#include "poll/probe.h"

#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"
#include "site/missing.h"
#include "site/update.h"

#include <stdlib.h>
#include <string.h>

#define GLANCE_SHARE 20 /* looking again takes a twentieth of the line's time */
#define GLANCE_LATEST_MS 30000

struct finding {
    const struct map *map; /* NULL if none fits */
    bool guess, contradicted;
    bool shown;   /* a sign of this variant holds, or it needs none */
    bool settled; /* nothing that the device may do later could overturn it */
};

const struct map *agent_likely_map(const struct agent *agent)
{
    const struct catalog *catalog = agent->worker->poller->plan.catalog;
    for (size_t i = 0; !agent->device->map && i < catalog->outline_count; i++) {
        if (probe_reaches(agent, catalog->outlines[i]))
            return catalog->outlines[i];
    }
    return agent->device->map;
}

static bool fits(struct examination *exam, const struct map *map)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == PROBE_REQUIRED &&
            (exam->agent->lost || !probe_holds(exam, &map->probes[i])))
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
        if (map->probes[i].role == role && !exam->agent->lost && probe_holds(exam, &map->probes[i]))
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
        if (!probe_reaches(exam->agent, map) || (fallback && !has_probes(map, PROBE_SIGN)))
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
        missing_remember_units(site, device);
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

    agent->serial.stop_bits = probe_serial(agent, finding->map).stop_bits;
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

/* The first probes may have met the end of a restart, so they are run again with a witness. */
static struct finding examine_surely(struct examination *exam)
{
    struct finding finding = examine(exam);
    if (!exam->unchecked || exam->agent->lost)
        return finding;
    if (probe_saw_only_blanks(exam)) {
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
        agent->serial = probe_serial(agent, named);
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
