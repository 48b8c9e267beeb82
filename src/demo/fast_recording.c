#include "demo/fast_recording.h"

#include "base/text.h"
#include "demo/feed.h"
#include "history/record/recording.h"

#include <stdlib.h>

struct fast_recording {
    struct store *store;
    struct demo_feed *feeds[SCENARIO_MAX_DEVICES];
    struct recording *recording;
    struct event *events; /* of the present step */
    size_t event_count;
};

static void keep_event(void *context, const struct event *event)
{
    struct fast_recording *recording = context;
    recording->events =
        memory_resize(recording->events, recording->event_count + 1, sizeof *recording->events);
    recording->events[recording->event_count++] = *event;
}

/* The prefixes must be those that the poller gives, or the units would have other ids when live. */
static void add_devices(struct store *store, const struct simulated_site *site)
{
    size_t line = store_add_line(store, site->target, 0);
    for (size_t i = 0; i < site->device_count; i++) {
        const struct device_script *script = site->scripts[i];
        char prefix[SITE_PREFIX_SIZE] = "";
        if (site->device_count > 1)
            text_format(prefix, sizeof prefix, "%d/", script->address);
        store_add_device(store, line, script->address, prefix);
        store_set_map(store, &store_site(store)->devices[i],
                      (struct map_choice){.map = script->layout.map});
    }
}

struct fast_recording *fast_recording_new(const struct simulated_site *site,
                                          struct history_writer *writer)
{
    struct fast_recording *recording = memory_new(1, sizeof *recording);
    struct site_features features = {.live = true, .events = true};
    struct store *store = store_new(site->scripts[0]->scenario->name, &features, site->names);
    store_listen(store, (struct event_listener){keep_event, recording});
    add_devices(store, site);
    for (size_t i = 0; i < site->device_count; i++)
        recording->feeds[i] =
            demo_feed_new(store, &store_site(store)->devices[i], &site->scripts[i]->layout);
    recording->store = store;
    recording->recording = recording_new(writer, INT64_MAX);
    return recording;
}

void fast_recording_free(struct fast_recording *recording)
{
    recording_free(recording->recording);
    for (size_t i = 0; i < store_site(recording->store)->device_count; i++)
        demo_feed_free(recording->feeds[i]);
    store_free(recording->store);
    free(recording->events);
    free(recording);
}

bool fast_recording_step(struct fast_recording *recording, time_t time,
                         const struct sim_picture *pictures)
{
    const struct site *site = store_site(recording->store);
    store_set_clock(recording->store, (int64_t)time * 1000, time);
    recording->event_count = 0;
    for (size_t i = 0; i < site->device_count; i++)
        demo_feed_put(recording->feeds[i], pictures[i]);
    return recording_observe(recording->recording, site, recording->events, recording->event_count);
}
