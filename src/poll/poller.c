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
    bool can_write;
    struct read_scope scope;
    struct shared_site *shared;
    struct write_queue *queue;
    struct thread_control control;
    struct running_line *lines;
    size_t line_count;
};

struct poller_handle {
    struct source source;
    struct poller *poller;
    bool ends_poller; /* it is the one that poller_open() returned */
    struct site_watcher watcher;
    struct screen_focus focus;
    struct edit_sender sender;
};

static struct poller_handle *handle_of(struct source *source)
{
    return (struct poller_handle *)source;
}

static struct poller *poller_of(struct source *source)
{
    return handle_of(source)->poller;
}

static void poller_free(struct poller *poller)
{
    for (size_t i = 0; i < poller->line_count; i++) {
        line_thread_join(poller->lines[i].thread);
        poll_line_free(poller->lines[i].line);
    }
    write_queue_free(poller->queue);
    shared_free(poller->shared);
    free(poller->lines);
    free(poller);
}

static bool stop_poller(struct poller *poller)
{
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

static bool close_handle(struct source *source)
{
    struct poller_handle *handle = handle_of(source);
    struct poller *poller = handle->poller;
    write_queue_leave(poller->queue, &handle->sender);
    shared_lock(poller->shared);
    shared_remove_watcher(poller->shared, &handle->watcher);
    struct screen_focus **link = &poller->control.focuses;
    while (*link != &handle->focus)
        link = &(*link)->next;
    *link = handle->focus.next;
    poller->control.focus_count++;
    shared_unlock(poller->shared);

    bool ends_poller = handle->ends_poller;
    free(handle->focus.visible);
    free(handle);
    return !ends_poller || stop_poller(poller);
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

const struct site *poller_lock_site(struct source *handle)
{
    const struct site *site = store_site(shared_lock(poller_of(handle)->shared));
    shared_clear_watcher(&handle_of(handle)->watcher);
    return site;
}

void poller_unlock_site(struct source *handle)
{
    shared_unlock(poller_of(handle)->shared);
}

static void take_snapshot(struct source *source, struct site *snapshot)
{
    site_copy(snapshot, poller_lock_site(source));
    poller_unlock_site(source);
}

static bool first_read_done(struct source *source, double *progress)
{
    bool done = site_first_read_done(poller_lock_site(source), progress);
    poller_unlock_site(source);
    return done;
}

static void set_focus(struct source *source, const struct unit_ref *selected,
                      const struct unit_ref *visible, size_t count)
{
    struct poller *poller = poller_of(source);
    struct screen_focus *focus = &handle_of(source)->focus;
    bool moved = focus->has_selected != (selected != NULL) ||
                 (selected && memcmp(selected, &focus->selected, sizeof *selected) != 0);
    if (!moved && count == focus->visible_count &&
        (!count || memcmp(visible, focus->visible, count * sizeof *visible) == 0))
        return;

    shared_lock(poller->shared);
    poller->control.focus_count++;
    focus->has_selected = selected != NULL;
    if (selected && moved) {
        focus->selected = *selected;
        focus->selected_at = poller->control.focus_count;
    }
    focus->visible = memory_resize(focus->visible, count, sizeof *visible);
    focus->visible_count = count;
    if (count)
        memcpy(focus->visible, visible, count * sizeof *visible);
    shared_notify(poller->shared);
    shared_unlock(poller->shared);
}

static void acknowledge(struct source *source)
{
    struct shared_site *shared = poller_of(source)->shared;
    store_acknowledge(shared_lock(shared));
    shared_publish(shared);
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
    return write_queue_review(poller_of(source)->queue, &handle_of(source)->sender, edit);
}

static bool refresh_review(struct source *source, struct error *error)
{
    return write_queue_refresh_review(poller_of(source)->queue, &handle_of(source)->sender, error);
}

static enum submit_result submit(struct source *source, const struct consent *consent,
                                 struct error *error)
{
    return write_queue_submit(poller_of(source)->queue, &handle_of(source)->sender, consent, error);
}

static void edit_status(struct source *source, struct edit *out)
{
    write_queue_status(poller_of(source)->queue, &handle_of(source)->sender, out);
}

static const struct source_ops poller_ops = {
    .close = close_handle,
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

static struct poller_handle *add_handle(struct poller *poller, const struct edit_author *author)
{
    struct poller_handle *handle = memory_new(1, sizeof *handle);
    handle->poller = poller;
    handle->sender.author = *author;
    shared_lock(poller->shared);
    shared_add_watcher(poller->shared, &handle->watcher);
    handle->focus.next = poller->control.focuses;
    poller->control.focuses = &handle->focus;
    shared_unlock(poller->shared);
    handle->source = (struct source){
        .ops = &poller_ops, .fd = handle->watcher.changed.fd, .can_write = poller->can_write};
    return handle;
}

struct source *poller_open_handle(struct source *handle, const struct edit_author *author)
{
    return &add_handle(poller_of(handle), author)->source;
}

bool poller_is_stuck(struct source *handle)
{
    struct poller *poller = poller_of(handle);
    bool stuck = false;
    shared_lock(poller->shared);
    for (size_t i = 0; i < poller->line_count; i++)
        stuck |= poll_line_is_stuck(poller->lines[i].line);
    shared_unlock(poller->shared);
    return stuck;
}

bool poller_is_editing(struct source *handle)
{
    struct poller *poller = poller_of(handle);
    shared_lock(poller->shared);
    bool busy = write_queue_is_busy(poller->queue);
    shared_unlock(poller->shared);
    return busy;
}

bool poller_end_editing(struct source *handle)
{
    return write_queue_close_if_idle(poller_of(handle)->queue);
}

struct journal poller_take_records(struct source *handle)
{
    return write_queue_take_records(poller_of(handle)->queue, &handle_of(handle)->sender);
}

void poller_format_prefix(const struct poll_config *config, size_t line,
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
            poller_format_prefix(config, l, device, prefix, sizeof prefix);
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

void poller_add_devices(struct store *store, const struct poll_config *config)
{
    add_devices(store, config);
    pair_devices(store, config);
}

struct source *poller_open(const struct poll_config *config)
{
    const struct poll_policy *policy = config->once ? &one_shot_policy : &continuous_policy;
    struct site_features features = {
        .live = true, .events = true, .trends = policy->repeats, .traffic = true};
    struct store *store =
        store_new(config->site_name ? config->site_name : "", &features, config->names);
    store_listen(store, config->listener);
    poller_add_devices(store, config);

    struct poller *poller = memory_new(1, sizeof *poller);
    poller->shared = shared_new(store, config->catalog);
    poller->can_write = config->journal != NULL;
    poller->scope =
        (struct read_scope){config->depth, config->only, policy->repeats, config->interval_ms};
    poller->queue =
        write_queue_new(poller->shared, (struct write_config){config->journal, policy->repeats});
    struct poller_handle *handle =
        add_handle(poller, &(struct edit_author){.wait_ms = config->wait_ms});
    handle->ends_poller = true;
    poller->line_count = config->line_count;
    poller->lines = memory_new(config->line_count, sizeof *poller->lines);
    for (size_t i = 0, devices = 0; i < config->line_count;
         devices += config->lines[i++].device_count)
        poller->lines[i].line =
            poll_line_new(&(struct line_setup){poller->shared, &config->lines[i], policy,
                                               &poller->scope, devices, config->unattended});
    for (size_t i = 0; i < config->line_count; i++)
        poller->lines[i].thread = line_thread_start(poller->shared, &poller->control,
                                                    poller->lines[i].line, poller->queue);
    return &handle->source;
}
