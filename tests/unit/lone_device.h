/* A store with one device that answers, for tests that put in its cells and move its clock. */
#ifndef TESTS_UNIT_LONE_DEVICE_H
#define TESTS_UNIT_LONE_DEVICE_H

#include "site/store/store.h"

/* The caller frees the store, and keeps the map until then. */
static inline struct store *lone_device(const struct map *map, int64_t now_ms)
{
    struct store *store = store_new(
        "", &(struct site_features){.live = true, .events = true, .trends = true, .traffic = true},
        NULL);
    store_set_clock(store, now_ms, 0);
    store_add_device(store, store_add_line(store, "test", 0), 1, "");
    const struct device *device = store_site(store)->devices;
    store_set_map(store, device, (struct map_choice){.map = map});
    store_note_answer(store, device);
    return store;
}

static inline void advance_clock(struct store *store, int64_t ms)
{
    int64_t now_ms = store_site(store)->now_ms + ms;
    store_set_clock(store, now_ms, (time_t)(now_ms / 1000));
}

#endif
