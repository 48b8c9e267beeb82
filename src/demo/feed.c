#include "demo/feed.h"

#include "site/discovery.h"

#include <stdlib.h>

/* The layout's slots and the device's units are in the same order. */
struct demo_feed {
    struct store *store;
    const struct device *device;
    const struct image_layout *layout;
    /* For each cell of an image, whether alarms or events can depend on it. Deriving those
     * costs far more than the rest of a step, and in most steps only measurements change. */
    bool *decisive;
};

static void mark_decisive_cells(struct demo_feed *feed, const struct sim_slot *slot)
{
    const struct unit_type *type = slot->type;
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        bool plain = codec_is_number(point) && !point->writable && point->severity == SEVERITY_NONE;
        bool applies = point->readable && (!point->kind || point->kind == slot->kind);
        for (size_t i = 0; applies && !plain && i < point->cell_count; i++)
            feed->decisive[slot->positions[point->cell + i]] = true;
    }
}

struct demo_feed *demo_feed_new(struct store *store, const struct device *device,
                                const struct image_layout *layout)
{
    struct demo_feed *feed = memory_new(1, sizeof *feed);
    *feed = (struct demo_feed){store, device, layout, memory_new(layout->cell_count, sizeof(bool))};
    for (size_t i = 0; i < layout->slot_count; i++)
        if (layout->slots[i].kind)
            mark_decisive_cells(feed, &layout->slots[i]);
    return feed;
}

void demo_feed_free(struct demo_feed *feed)
{
    free(feed->decisive);
    free(feed);
}

/* Some maps tell that a unit is there by its measurements, which change at every step. */
static bool units_have_changed(const struct demo_feed *feed)
{
    const struct site *site = store_site(feed->store);
    for (size_t u = 0; u < feed->layout->slot_count; u++) {
        const struct unit *unit = &feed->device->units[u];
        int number = unit->number;
        if (feed->layout->slots[u].kind &&
            (discovery_presence(site, feed->device, unit, &number) != unit->presence ||
             number != unit->number ||
             (unit->present && discovery_kind(site, feed->device, unit) != unit->kind)))
            return true;
    }
    return false;
}

/* Returns whether the store has anything new to derive. */
static bool put_changed_cells(const struct demo_feed *feed, const uint32_t *image)
{
    bool decisive = false, discovery = false;
    for (size_t u = 0; u < feed->layout->slot_count; u++) {
        const struct sim_slot *slot = &feed->layout->slots[u];
        const struct unit *unit = &feed->device->units[u];
        for (size_t i = 0; slot->kind && i < unit->cell_count; i++) {
            uint32_t position = slot->positions[i];
            if (unit->cells[i].raw == image[position])
                continue;
            store_put_unit_cell(feed->store, feed->device, unit, i, image[position]);
            decisive |= feed->decisive[position];
            discovery |= unit->type->cells[i].for_discovery;
        }
    }
    return decisive || (discovery && units_have_changed(feed));
}

static void put_all_cells(const struct demo_feed *feed, const uint32_t *image)
{
    for (size_t u = 0; u < feed->layout->slot_count; u++) {
        const struct unit *unit = &feed->device->units[u];
        for (size_t i = 0; i < unit->cell_count; i++)
            store_put_unit_cell(feed->store, feed->device, unit, i,
                                image[feed->layout->slots[u].positions[i]]);
    }
}

void demo_feed_put(struct demo_feed *feed, struct sim_picture picture)
{
    if (picture.state != SIM_DEVICE_OK) {
        bool silent = picture.state == SIM_DEVICE_SILENT;
        store_set_state(feed->store, feed->device, silent ? DEVICE_SILENT : DEVICE_NO_DATA,
                        silent ? "no reply" : "the device has no data from its units");
        return;
    }
    bool derive = put_changed_cells(feed, picture.image) || feed->device->state != DEVICE_OK;
    store_note_answer(feed->store, feed->device);
    if (!derive)
        return;

    /* The store reports a change only once it has seen the unit's presence again, and keeps a
     * unit's cells only once it has found the unit. */
    do
        put_all_cells(feed, picture.image);
    while (store_refresh(feed->store, feed->device));
    store_set_progress(feed->store, feed->device, 1, true);
}
