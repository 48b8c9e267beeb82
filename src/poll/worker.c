/* The loop of a line's thread: edits first, then the most pressing read of any device. */
#include "poll/worker.h"

#include "base/clock.h"
#include "base/number.h"
#include "site/trend.h"
#include "site/update.h"

#include <stdlib.h>
#include <unistd.h>

#define SAMPLE_EVERY_MS 1000

void worker_publish(struct worker *worker)
{
    struct poller *poller = worker->poller;
    poller->site.lines[worker->index].traffic = *link_traffic(worker->link);
    poller_unlock(poller);
    if (write(poller->news[1], "", 1) < 0)
        return; /* the pipe is full of news already */
}

static void mark_visible(struct agent *agent)
{
    const struct poller *poller = agent->worker->poller;
    bool *visible = memory_new(agent->device->unit_count, sizeof *visible);
    for (size_t u = 0; u < agent->device->unit_count; u++)
        visible[u] = demand_doubts_kind(&agent->device->units[u]);
    for (size_t i = 0; i < poller->visible_count; i++) {
        if (poller->visible[i].device == agent->index &&
            poller->visible[i].unit < agent->device->unit_count)
            visible[poller->visible[i].unit] = true;
    }
    schedule_mark_visible(&agent->schedule, visible);
    free(visible);
}

/* A one-shot command does not report until it is sure that the last reply was its own. */
static bool must_drain(const struct worker *worker)
{
    return worker->poller->plan.once && !worker->drained;
}

static void note_progress(struct agent *agent)
{
    struct device *device = agent->device;
    double backlog = schedule_backlog_us(&agent->schedule);
    device->first_read_done |= backlog == 0 && !must_drain(agent->worker);
    /* Until the units are known the backlog is only the search for them. */
    bool searching = agent->schedule.tiers[TIER_DISCOVERY].count && device->progress == 0;
    if (device->first_read_done || (!searching && backlog > 0))
        device->progress =
            device->first_read_done
                ? 1
                : number_max(device->progress, agent->spent_us / (agent->spent_us + backlog));
}

static void update_schedule(struct agent *agent, bool refocus)
{
    const struct worker *worker = agent->worker;
    const struct poller *poller = worker->poller;
    size_t selected =
        poller->selected.device == agent->index ? poller->selected.unit : SITE_NO_UNIT;
    struct link_shape shapes[SPACE_COUNT];
    agent_shapes(agent, shapes);
    bool rebuild =
        agent->replan || selected != agent->selected || shapes[0].most != agent->planned_most;
    if (selected != agent->selected)
        agent->schedule.selected_ms = poller->site.now_ms;
    if (rebuild) {
        struct demand demand = {&poller->plan, selected, agent->refusals.other_kinds};
        schedule_build(&agent->schedule, &demand, &poller->site, agent->device, &agent->refusals,
                       shapes);
        agent->replan = false;
        agent->selected = selected;
        agent->planned_most = shapes[0].most;
    }
    if (rebuild || refocus) {
        mark_visible(agent);
        agent->load = schedule_load(&agent->schedule);
    }
}

struct errand {
    struct agent *agent; /* NULL for nothing to do */
    struct batch *batch; /* NULL to identify the device */
    double score;
};

static void consider(struct agent *agent, struct errand *best, int64_t *wake_ms, bool refocus)
{
    const struct poller *poller = agent->worker->poller;
    int64_t now_ms = poller->site.now_ms;
    struct errand errand = {agent, NULL, INFINITY};
    if (agent->lost && poller->plan.once && agent->device->first_read_done &&
        edit_finished(&poller->edit))
        return;
    if (agent->lost && agent->retry_ms > now_ms) {
        *wake_ms = agent->retry_ms < *wake_ms ? agent->retry_ms : *wake_ms;
        return;
    }
    if (agent->verified) {
        update_schedule(agent, refocus);
        errand.batch = schedule_next(&agent->schedule, now_ms, &errand.score, wake_ms);
        if (!errand.batch)
            return;
    }
    if (!best->agent || errand.score > best->score)
        *best = errand;
}

/* With the lock held. Returns whether there is news. */
static bool keep_house(struct worker *worker)
{
    struct site *site = &worker->poller->site;
    bool sample =
        !worker->poller->plan.once && site->now_ms - worker->sampled_ms >= SAMPLE_EVERY_MS;
    bool news = false;
    double load = 0;
    for (size_t i = 0; i < worker->agent_count; i++)
        load += worker->agents[i].load;
    for (struct agent *agent = worker->agents; agent < worker->agents + worker->agent_count;
         agent++) {
        bool was_settled = agent->device->first_read_done;
        if (agent->verified && !agent->replan) {
            note_progress(agent);
            agent->device->stale_after_ms = schedule_stale_after_ms(&agent->schedule, load);
            schedule_favour_screen(&agent->schedule, load);
        }
        news |= agent->device->first_read_done != was_settled;
        if (sample)
            trend_sample(site, agent->device);
    }
    if (sample)
        worker->sampled_ms = site->now_ms;
    return news;
}

static void resume_if_asked(struct worker *worker)
{
    if (worker->paused && worker->resume_seen != worker->poller->resume_count) {
        worker->paused = false;
        link_allow_shared_bus(worker->link);
        for (size_t i = 0; i < worker->agent_count; i++)
            worker->agents[i].retry_ms = 0;
    }
    worker->resume_seen = worker->poller->resume_count;
}

/* Chooses what to do next, or sleeps until there may be something. */
static struct errand choose(struct worker *worker, int64_t wake_ms)
{
    struct poller *poller = worker->poller;
    struct errand best = {0};
    poller_lock(poller);
    resume_if_asked(worker);
    for (size_t i = 0; !worker->paused && i < worker->agent_count; i++)
        consider(&worker->agents[i], &best, &wake_ms, worker->focus_seen != poller->focus_count);
    worker->focus_seen = poller->focus_count;
    if (keep_house(worker)) {
        worker_publish(worker);
        return best;
    }
    if (!best.agent && !must_drain(worker) && !poller->stopping &&
        worker->edit_seen == poller->edit_count)
        poller_wait(poller, wake_ms);
    worker->cancelled |= poller->stopping;
    poller_unlock(poller);
    return best;
}

static void run_batch(struct agent *agent, struct batch *batch)
{
    int64_t asked_ms = clock_ms();
    enum fetch_result result = agent_fetch(agent, batch->wants, batch->count);
    bool was_fresh = batch->fresh && result == FETCH_DONE;
    if (was_fresh)
        agent->spent_us += batch->cost_us;
    schedule_note(&agent->schedule, batch, asked_ms, result == FETCH_DONE);
    /* What has been read, or given up, belongs in another tier or in none. */
    agent->replan |= result == FETCH_REPLAN || (agent->schedule.once && result == FETCH_FAILED) ||
                     (was_fresh && !schedule_has_fresh(&agent->schedule, batch->tier));
}

static void open_line(struct worker *worker)
{
    struct poller *poller = worker->poller;
    enum link_result result = link_open(worker->link, &worker->error);
    for (size_t i = 0; result == LINK_DOWN && i < worker->agent_count; i++)
        agent_lose(&worker->agents[i], DEVICE_OFFLINE);
    poller_lock(poller);
    poller->failed += result == LINK_DOWN;
    poller->opened += result != LINK_DOWN;
    pthread_cond_broadcast(&poller->stirred);
    worker_publish(worker);
}

void *worker_run(void *context)
{
    struct worker *worker = context;
    open_line(worker);
    while (!worker->cancelled) {
        int64_t wake_ms = clock_ms() + SAMPLE_EVERY_MS;
        worker_edit(worker, &wake_ms);
        struct errand errand = choose(worker, wake_ms);
        if (!errand.agent && must_drain(worker))
            worker_drain(worker);
        if (!errand.agent || worker->cancelled)
            continue;
        errand.agent->lost = false;
        if (errand.batch)
            run_batch(errand.agent, errand.batch);
        else
            agent_identify(errand.agent);
        agent_reconsider(errand.agent);
        agent_recheck(errand.agent);
    }
    poller_lock(worker->poller);
    worker->poller->running--;
    pthread_cond_broadcast(&worker->poller->stirred);
    poller_unlock(worker->poller);
    return NULL;
}
