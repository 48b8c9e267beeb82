#include "poll/worker.h"

#include "base/clock.h"
#include "base/text.h"
#include "edit/review.h"
#include "site/pair.h"
#include "site/update.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define STOP_PATIENCE_MS 2000 /* a busy machine must not pass for a thread that is stuck */
#define GIVE_WAY_MS 2000      /* enough for the read that is under way */
#define WORKER_STACK_BYTES ((size_t)1 << 20) /* the default would fill a 32-bit address space */

void poller_lock(struct poller *poller)
{
    pthread_mutex_lock(&poller->lock);
    if (!poller->site.saved) {
        poller->site.now_ms = clock_ms();
        poller->site.time = time(NULL);
    }
}

void poller_unlock(struct poller *poller)
{
    pthread_mutex_unlock(&poller->lock);
}

void poller_wait(struct poller *poller, int64_t until_ms)
{
    int64_t left_ms = until_ms - clock_ms();
    if (left_ms <= 0)
        return;
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    int64_t nanoseconds = until.tv_nsec + left_ms * 1000000;
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    pthread_cond_timedwait(&poller->stirred, &poller->lock, &until);
}

static void stir_and_unlock(struct poller *poller)
{
    pthread_cond_broadcast(&poller->stirred);
    poller_unlock(poller);
}

static void open_pipe(int ends[2])
{
    if (pipe(ends) != 0)
        abort();
    for (int i = 0; i < 2; i++) {
        fcntl(ends[i], F_SETFL, O_NONBLOCK);
        fcntl(ends[i], F_SETFD, FD_CLOEXEC);
    }
}

static struct poller *poller_new(void)
{
    struct poller *poller = memory_new(1, sizeof *poller);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&poller->stirred, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&poller->lock, NULL);
    pthread_mutex_init(&poller->catalog_lock, NULL);
    open_pipe(poller->news);
    open_pipe(poller->cancel);
    poller->selected.unit = SITE_NO_UNIT;
    return poller;
}

/* A device goes by its address, or by line and address where two have the same. */
static void name_devices(struct poller *poller)
{
    const struct site *site = &poller->site;
    for (size_t w = 0; site->device_count > 1 && w < poller->worker_count; w++) {
        for (size_t a = 0; a < poller->workers[w].agent_count; a++) {
            const struct agent *agent = &poller->workers[w].agents[a];
            struct device *device = agent->device;
            size_t alike = 0;
            for (size_t d = 0; d < site->device_count; d++)
                alike += site->devices[d].address == device->address;
            if (agent->plan->id[0])
                text_format(device->prefix, sizeof device->prefix, "%s/", agent->plan->id);
            else if (alike > 1)
                text_format(device->prefix, sizeof device->prefix, "%zu.%d/", w + 1,
                            device->address);
            else
                text_format(device->prefix, sizeof device->prefix, "%d/", device->address);
        }
    }
}

/* A partner that is not in the plan leaves its device single. */
static void pair_devices(struct poller *poller)
{
    struct site *site = &poller->site;
    for (size_t w = 0; w < poller->worker_count; w++) {
        for (size_t a = 0; a < poller->workers[w].agent_count; a++) {
            const struct agent *agent = &poller->workers[w].agents[a];
            char prefix[sizeof agent->device->prefix];
            text_format(prefix, sizeof prefix, "%s/", agent->plan->partner);
            if (agent->plan->pairing == PAIRING_STATED)
                agent->device->pairing = PAIRING_STATED;
            site_state_pair(site, agent->index, prefix);
        }
    }
}

static void add_worker(struct poller *poller, size_t index)
{
    static const struct serial usual = {9600, 'N', 1};
    const struct line_plan *line = &poller->plan.lines[index];
    struct site *site = &poller->site;
    struct worker *worker = &poller->workers[index];
    struct link_options options = line->link;
    options.cancel_fd = poller->cancel[0];
    options.serial =
        serial_merge(options.serial, line->devices[0].map ? line->devices[0].map->serial : usual);
    *worker = (struct worker){.poller = poller,
                              .index = index,
                              .link = link_new(&options),
                              .agent_count = line->device_count};
    text_clean(site->lines[index].target, sizeof site->lines[index].target, options.target.text);
    site->lines[index].priority = link_priority(worker->link);
    site->lines[index].traffic = *link_traffic(worker->link);

    worker->agents = memory_new(line->device_count, sizeof *worker->agents);
    for (size_t i = 0; i < line->device_count; i++) {
        struct device *device = &site->devices[site->device_count];
        *device = (struct device){.line = index, .address = line->devices[i].address};
        worker->agents[i] = (struct agent){.worker = worker,
                                           .plan = &line->devices[i],
                                           .index = site->device_count++,
                                           .device = device,
                                           .serial = options.serial};
        if (line->devices[i].map)
            device_set_map(device, line->devices[i].map);
    }
}

/* Signals are for the thread that started us. */
static void start_threads(struct poller *poller)
{
    sigset_t all, before;
    pthread_attr_t attributes;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    sigdelset(&all, SIGBUS);
    sigdelset(&all, SIGFPE);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    poller->running = poller->worker_count;
    for (size_t i = 0; i < poller->worker_count; i++) {
        if (pthread_create(&poller->workers[i].thread, &attributes, worker_run,
                           &poller->workers[i]) != 0)
            abort();
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
}

struct poller *poller_start(const struct poll_plan *plan)
{
    struct poller *poller = poller_new();
    struct site *site = &poller->site;
    size_t devices = 0;
    for (size_t i = 0; i < plan->line_count; i++)
        devices += plan->lines[i].device_count;
    poller->plan = *plan;
    poller->workers = memory_new(plan->line_count, sizeof *poller->workers);
    poller->worker_count = site->line_count = plan->line_count;
    site->lines = memory_new(plan->line_count, sizeof *site->lines);
    site->devices = memory_new(devices, sizeof *site->devices);
    site->names = plan->names;
    text_clean(site->name, sizeof site->name, plan->site_name ? plan->site_name : "");
    for (size_t i = 0; i < plan->line_count; i++)
        add_worker(poller, i);
    name_devices(poller);
    pair_devices(poller);
    start_threads(poller);
    return poller;
}

struct poller *poller_replay(struct site *site)
{
    struct poller *poller = poller_new();
    poller->site = *site;
    *site = (struct site){0};
    return poller;
}

static void poller_free(struct poller *poller)
{
    for (struct worker *worker = poller->workers;
         worker && worker < poller->workers + poller->worker_count; worker++) {
        pthread_join(worker->thread, NULL);
        for (size_t i = 0; i < worker->agent_count; i++) {
            schedule_free(&worker->agents[i].schedule);
            refusals_free(&worker->agents[i].refusals);
        }
        free(worker->agents);
        link_free(worker->link);
    }
    for (int i = 0; i < 2; i++) {
        close(poller->news[i]);
        close(poller->cancel[i]);
    }
    pthread_cond_destroy(&poller->stirred);
    pthread_mutex_destroy(&poller->lock);
    pthread_mutex_destroy(&poller->catalog_lock);
    site_free(&poller->site);
    edit_free(&poller->edit);
    free(poller->notes);
    free(poller->visible);
    free(poller->workers);
    free(poller);
}

bool poller_stop(struct poller *poller)
{
    int64_t until_ms = clock_ms() + STOP_PATIENCE_MS;
    bool woken = write(poller->cancel[1], "", 1) == 1;
    poller_lock(poller);
    poller->stopping = true;
    pthread_cond_broadcast(&poller->stirred);
    while (woken && poller->running && clock_ms() < until_ms)
        poller_wait(poller, until_ms);
    bool ended = poller->running == 0;
    poller_unlock(poller);

    /* Otherwise the journal says "unknown", which is true. */
    if (ended) {
        poller_abandon(poller);
        poller_free(poller);
    }
    return ended;
}

bool poller_check_lines(struct poller *poller, int wait_ms, struct error *error)
{
    int64_t until_ms = clock_ms() + wait_ms;
    poller_lock(poller);
    while (!poller->opened && poller->failed < poller->worker_count && clock_ms() < until_ms)
        poller_wait(poller, until_ms);
    bool usable = !poller->worker_count || poller->failed < poller->worker_count;
    if (!usable)
        *error = poller->site.devices[0].problem;
    poller_unlock(poller);
    return usable;
}

int poller_fd(const struct poller *poller)
{
    return poller->news[0];
}

static void drain_and_lock(struct poller *poller)
{
    char bytes[256];
    while (read(poller->news[0], bytes, sizeof bytes) > 0)
        continue;
    poller_lock(poller);
}

void poller_snapshot(struct poller *poller, struct site *snapshot)
{
    drain_and_lock(poller);
    site_copy(snapshot, &poller->site);
    poller_unlock(poller);
}

bool poller_settled(struct poller *poller, double *progress)
{
    bool settled = true;
    *progress = 0;
    drain_and_lock(poller);
    for (size_t i = 0; i < poller->site.device_count; i++) {
        settled &= poller->site.devices[i].first_read_done;
        *progress += poller->site.devices[i].progress / (double)poller->site.device_count;
    }
    poller_unlock(poller);
    return settled;
}

void poller_focus(struct poller *poller, const struct unit_ref *selected,
                  const struct unit_ref *visible, size_t visible_count)
{
    struct unit_ref chosen = selected ? *selected : (struct unit_ref){0, SITE_NO_UNIT};
    size_t size = visible_count * sizeof *visible;
    poller_lock(poller);
    if (memcmp(&chosen, &poller->selected, sizeof chosen) == 0 &&
        visible_count == poller->visible_count &&
        (!size || memcmp(visible, poller->visible, size) == 0)) {
        poller_unlock(poller);
        return;
    }
    poller->selected = chosen;
    poller->visible = memory_resize(poller->visible, visible_count, sizeof *visible);
    poller->visible_count = visible_count;
    if (size)
        memcpy(poller->visible, visible, size);
    poller->focus_count++;
    stir_and_unlock(poller);
}

void poller_acknowledge(struct poller *poller)
{
    poller_lock(poller);
    site_acknowledge(&poller->site);
    poller_unlock(poller);
}

void poller_resume(struct poller *poller)
{
    poller_lock(poller);
    poller->resume_count++;
    stir_and_unlock(poller);
}

/* What seems to need no write waits too, since only a fresh read can tell. */
static void queue_unit(struct edit *edit, size_t first, bool rehearsal)
{
    size_t end = edit_unit_end(edit, first);
    bool refused = false;
    for (size_t i = first; i < end; i++)
        refused |=
            edit->changes[i].ruling == RULING_REFUSED || edit->changes[i].ruling == RULING_HELD;
    for (size_t i = first; i < end; i++)
        change_settle(&edit->changes[i], rehearsal || !refused ? OUTCOME_WAITING : OUTCOME_SKIPPED,
                      edit->changes[i].reason);
}

/* Watching every unit of a large site takes a minute, and must not hold up an emergency stop. With
 * the lock held, waits a moment for such a watch to end. */
static void end_long_watch(struct poller *poller)
{
    for (size_t i = 0; i < poller->edit.count; i++) {
        const struct change *change = &poller->edit.changes[i];
        if (change->outcome == OUTCOME_WAITING ||
            (change->outcome == OUTCOME_WATCHING && !change->point->effect_on))
            return;
    }
    int64_t until_ms = clock_ms() + GIVE_WAY_MS;
    poller->give_way = true;
    poller->edit_count++;
    pthread_cond_broadcast(&poller->stirred);
    while (!edit_finished(&poller->edit) && clock_ms() < until_ms)
        poller_wait(poller, until_ms);
    poller->give_way = false;
}

static bool take_edit(struct poller *poller, const struct edit *edit, bool rehearsal,
                      struct error *error)
{
    if (!poller->worker_count || (!rehearsal && !poller->plan.journal))
        return error_set(error, "this session is read-only");
    poller_lock(poller);
    if (!edit_finished(&poller->edit))
        end_long_watch(poller);
    if (!edit_finished(&poller->edit)) {
        poller_unlock(poller);
        return error_set(error, "the last edit is still being watched; wait for its outcome");
    }
    edit_copy(&poller->edit, edit);
    free(poller->notes);
    poller->notes = memory_new(edit->count, sizeof *poller->notes);
    poller->rehearsal = rehearsal;
    poller->edit_count++;
    for (size_t first = 0; first < edit->count; first = edit_unit_end(edit, first))
        queue_unit(&poller->edit, first, rehearsal);
    stir_and_unlock(poller);
    return true;
}

bool poller_submit(struct poller *poller, const struct edit *edit, struct error *error)
{
    return take_edit(poller, edit, false, error);
}

bool poller_rehearse(struct poller *poller, const struct edit *edit, struct error *error)
{
    return take_edit(poller, edit, true, error);
}

void poller_edit(struct poller *poller, struct edit *out)
{
    poller_lock(poller);
    edit_copy(out, &poller->edit);
    poller_unlock(poller);
}
