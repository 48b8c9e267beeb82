#include "poll/poller.h"

#include "base/clock.h"
#include "base/text.h"
#include "poll/line_thread.h"
#include "source/source_ops.h"

#include <stdlib.h>
#include <string.h>

#define STOP_WAIT_MS 2000 /* long enough that a busy machine is not mistaken for a stuck thread */

/* The console retries a lost device by itself, so it reports the loss early. */
static const struct poll_policy continuous_policy = {
    .repeats = true,
    .before_first_reply = {.timeouts = 3, .link_down = 2, .no_data = 3, .any = 6},
    .after_first_reply = {.timeouts = 3, .link_down = 2, .no_data = 3, .any = 6},
    .reprobes = true,
};

/* A one-shot command has only one chance, so it persists with a device that has replied. */
static const struct poll_policy one_shot_policy = {
    .before_first_reply = {.timeouts = 3, .link_down = 2, .no_data = 3, .any = 10},
    .after_first_reply = {.timeouts = 10, .link_down = 10, .no_data = 3, .any = 10},
    .blocks_without_data = 3,
    .gives_up = true,
    .confirms_last_reply = true,
};

struct running_line {
    struct poll_line *line;
    struct line_thread *thread;
};

struct poller {
    struct source source;
    struct read_scope scope;
    struct shared_site *shared;
    struct write_queue *queue;
    struct thread_control control;
    struct running_line *lines;
    size_t line_count;
};

static struct poller *poller_of(struct source *source)
{
    return (struct poller *)source;
}

static void poller_free(struct poller *poller)
{
    for (size_t i = 0; i < poller->line_count; i++) {
        line_thread_join(poller->lines[i].thread);
        poll_line_free(poller->lines[i].line);
    }
    write_queue_free(poller->queue);
    shared_free(poller->shared);
    free(poller->control.visible);
    free(poller->lines);
    free(poller);
}

static bool close_poller(struct source *source)
{
    struct poller *poller = poller_of(source);
    int64_t until_ms = clock_ms() + STOP_WAIT_MS;
    shared_lock(poller->shared);
    shared_stop(poller->shared);
    while (poller->control.running && clock_ms() < until_ms)
        shared_wait(poller->shared, until_ms);
    bool ended = poller->control.running == 0;
    shared_unlock(poller->shared);

    /* If a thread is stuck, the journal keeps "unknown" for any unfinished change, which is
     * true. */
    if (ended) {
        writer_abandon(poller->queue);
        poller_free(poller);
    }
    return ended;
}

static bool wait_open(struct source *source, int wait_ms, struct error *error)
{
    struct poller *poller = poller_of(source);
    const struct thread_control *control = &poller->control;
    int64_t until_ms = clock_ms() + wait_ms;
    const struct site *site = store_site(shared_lock(poller->shared));
    while (!control->opened && control->failed_to_open < poller->line_count &&
           clock_ms() < until_ms)
        shared_wait(poller->shared, until_ms);
    bool usable = control->failed_to_open < poller->line_count;
    if (!usable)
        *error = site->devices[0].problem;
    shared_unlock(poller->shared);
    return usable;
}

static void take_snapshot(struct source *source, struct site *snapshot)
{
    struct shared_site *shared = poller_of(source)->shared;
    shared_clear_changed(shared);
    site_copy(snapshot, store_site(shared_lock(shared)));
    shared_unlock(shared);
}

static bool first_read_done(struct source *source, double *progress)
{
    struct shared_site *shared = poller_of(source)->shared;
    shared_clear_changed(shared);
    bool done = site_first_read_done(store_site(shared_lock(shared)), progress);
    shared_unlock(shared);
    return done;
}

static bool has_focus(const struct thread_control *control, const struct unit_ref *selected,
                      const struct unit_ref *visible, size_t count)
{
    return control->has_selected == (selected != NULL) &&
           (!selected || memcmp(selected, &control->selected, sizeof *selected) == 0) &&
           count == control->visible_count &&
           (!count || memcmp(visible, control->visible, count * sizeof *visible) == 0);
}

static void set_focus(struct source *source, const struct unit_ref *selected,
                      const struct unit_ref *visible, size_t visible_count)
{
    struct poller *poller = poller_of(source);
    struct thread_control *control = &poller->control;
    shared_lock(poller->shared);
    if (!has_focus(control, selected, visible, visible_count)) {
        control->has_selected = selected != NULL;
        if (selected)
            control->selected = *selected;
        control->visible = memory_resize(control->visible, visible_count, sizeof *visible);
        control->visible_count = visible_count;
        if (visible_count)
            memcpy(control->visible, visible, visible_count * sizeof *visible);
        control->focus_count++;
        shared_notify(poller->shared);
    }
    shared_unlock(poller->shared);
}

static void acknowledge(struct source *source)
{
    struct shared_site *shared = poller_of(source)->shared;
    store_acknowledge(shared_lock(shared));
    shared_unlock(shared);
}

static void resume(struct source *source)
{
    struct poller *poller = poller_of(source);
    shared_lock(poller->shared);
    poller->control.resume_count++;
    shared_notify(poller->shared);
    shared_unlock(poller->shared);
}

static unsigned review(struct source *source, struct edit *edit)
{
    return write_queue_review(poller_of(source)->queue, edit);
}

static bool refresh_review(struct source *source, struct error *error)
{
    return write_queue_refresh_review(poller_of(source)->queue, error);
}

static enum submit_result submit(struct source *source, const struct consent *consent,
                                 struct error *error)
{
    return write_queue_submit(poller_of(source)->queue, consent, error);
}

static void edit_status(struct source *source, struct edit *out)
{
    write_queue_status(poller_of(source)->queue, out);
}

static const struct source_ops poller_ops = {
    .close = close_poller,
    .snapshot = take_snapshot,
    .acknowledge = acknowledge,
    .review = review,
    .wait_open = wait_open,
    .first_read_done = first_read_done,
    .focus = set_focus,
    .resume = resume,
    .refresh_review = refresh_review,
    .submit = submit,
    .edit_status = edit_status,
};

/* A lone device has no prefix. Otherwise it is the device's id, or else its address, with the
 * line's number if another device has the same address. */
static void format_prefix(const struct poll_config *config, size_t line,
                          const struct device_config *device, char *out, size_t size)
{
    size_t devices = 0, same_address = 0;
    for (size_t l = 0; l < config->line_count; l++) {
        for (size_t d = 0; d < config->lines[l].device_count; d++, devices++)
            same_address += config->lines[l].devices[d].address == device->address;
    }
    if (devices == 1)
        text_copy(out, size, "");
    else if (device->id[0])
        text_format(out, size, "%s/", device->id);
    else if (same_address > 1)
        text_format(out, size, "%zu.%d/", line + 1, device->address);
    else
        text_format(out, size, "%d/", device->address);
}

static void add_devices(struct store *store, const struct poll_config *config)
{
    const struct site *site = store_site(store);
    char prefix[sizeof site->devices->prefix];
    for (size_t l = 0; l < config->line_count; l++) {
        for (size_t d = 0; d < config->lines[l].device_count; d++) {
            const struct device_config *device = &config->lines[l].devices[d];
            format_prefix(config, l, device, prefix, sizeof prefix);
            size_t index = store_add_device(store, l, device->address, prefix);
            store_set_map(store, &site->devices[index], (struct map_choice){.map = device->map});
        }
    }
}

/* A device whose stated partner is not being polled stays single. */
static void pair_devices(struct store *store, const struct poll_config *config)
{
    const struct device *device = store_site(store)->devices;
    char prefix[sizeof device->prefix];
    for (size_t l = 0; l < config->line_count; l++) {
        for (size_t d = 0; d < config->lines[l].device_count; d++, device++) {
            const struct device_config *stated = &config->lines[l].devices[d];
            text_format(prefix, sizeof prefix, "%s/", stated->partner);
            if (stated->pairing == PAIRING_STATED)
                store_forbid_automatic_pairing(store, device);
            store_set_partner(store, device, prefix);
        }
    }
}

struct source *poller_open(const struct poll_config *config)
{
    const struct poll_policy *policy = config->once ? &one_shot_policy : &continuous_policy;
    struct site_features features = {
        .live = true, .events = true, .trends = policy->repeats, .traffic = true};
    struct store *store =
        store_new(config->site_name ? config->site_name : "", &features, config->names);
    store_listen(store, config->listener);
    add_devices(store, config);
    pair_devices(store, config);

    struct poller *poller = memory_new(1, sizeof *poller);
    poller->shared = shared_new(store, config->catalog);
    poller->source = (struct source){.ops = &poller_ops,
                                     .fd = shared_changed_fd(poller->shared),
                                     .can_write = config->journal != NULL};
    poller->scope =
        (struct read_scope){config->depth, config->only, policy->repeats, config->interval_ms};
    poller->queue = write_queue_new(
        poller->shared, (struct write_config){config->journal, config->wait_ms, policy->repeats});
    poller->line_count = config->line_count;
    poller->lines = memory_new(config->line_count, sizeof *poller->lines);
    for (size_t i = 0, devices = 0; i < config->line_count;
         devices += config->lines[i++].device_count)
        poller->lines[i].line = poll_line_new(&(struct line_setup){
            poller->shared, &config->lines[i], policy, &poller->scope, devices});
    for (size_t i = 0; i < config->line_count; i++)
        poller->lines[i].thread = line_thread_start(poller->shared, &poller->control,
                                                    poller->lines[i].line, poller->queue);
    return &poller->source;
}
