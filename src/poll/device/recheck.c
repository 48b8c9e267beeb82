/* A device may refuse a point only for a while, for example just after it has started. So every few
 * seconds, one of the points that it seems to lack is read again, each in turn. If that read is
 * served, all the device's other refusals are forgotten too. */
#include "poll/device/internal.h"

#include "base/clock.h"
#include "base/number.h"
#include "poll/plan/tiers.h"
#include "site/alarm.h"
#include "site/reading.h"

#define RECHECK_EVERY_MS 2000
#define RECHECK_SPACING 20 /* rechecking takes at most a twentieth of the line's time */

static bool is_needed(const struct device *device, const struct unit *unit,
                      const struct point *point)
{
    if (unit->present)
        return !point->kind || point->kind == unit->kind || alarm_applies_to_unit(unit, point);
    return unit->type->cells[point->cell].presence &&
           (unit->parent == SITE_NO_UNIT || device->units[unit->parent].present);
}

/* The unit in which the point was refused longest ago, or NULL. */
static const struct unit *longest_refused_unit(const struct site *site, const struct device *device,
                                               const struct unit_type *type,
                                               const struct point *point)
{
    const struct unit *units = &device->units[device_unit_index(device, type, 0, 0)];
    const struct unit *oldest = NULL;
    for (int n = 0; point->readable && n < type_slots(type) * type_parent_slots(type); n++) {
        const struct cell *cell = &units[n].cells[point->cell];
        if (cell_unsupported(cell) && is_needed(device, &units[n], point) &&
            (!oldest || cell_age_ms(site, cell) > cell_age_ms(site, &oldest->cells[point->cell])))
            oldest = &units[n];
    }
    return oldest;
}

/* Fills `cells` with the cells of the next point that some unit lacks, and returns their count. */
static size_t next_refused_point(struct device_poller *poller, const struct site *site,
                                 struct wanted_cell *cells)
{
    const struct device *device = device_poller_device(poller);
    const struct map *map = device->map;
    size_t total = 0;
    for (size_t t = 0; t < map->type_count; t++)
        total += map->types[t].point_count;
    for (size_t step = 0; step < total; step++) {
        const struct unit_type *type = map->types;
        size_t index = ++poller->recheck.turn % total;
        for (; index >= type->point_count; type++)
            index -= type->point_count;
        const struct point *point = &type->points[index];
        const struct unit *unit = longest_refused_unit(site, device, type, point);
        for (size_t i = 0; unit && i < point->cell_count; i++)
            cells[i] = wanted_cell_of(device, unit, point->cell + i);
        if (unit)
            return point->cell_count;
    }
    return 0;
}

static void forget_refusals_if_served(struct device_poller *poller, const struct wanted_cell *cell)
{
    const struct device *device = device_poller_device(poller);
    struct store *store = shared_lock(poller->line->setup.shared);
    if (device->units[cell->unit].cells[cell->cell].state == CELL_READ) {
        refusals_reset(poller->refusals, store, device);
        store_refresh(store, device);
        schedule_invalidate(poller->schedule);
    }
    poll_line_publish(poller->line, store);
}

void recheck_refused_point(struct device_poller *poller)
{
    const struct line_setup *setup = &poller->line->setup;
    int64_t began_ms = clock_ms();
    if (!poll_state_can_read(poller->state) || began_ms < poller->recheck.next_ms)
        return;
    struct wanted_cell cells[MAP_POINT_CELLS];
    size_t count = next_refused_point(poller, store_site(shared_lock(setup->shared)), cells);
    shared_unlock(setup->shared);

    /* The first call only starts the timer, so that a refused read is not repeated at once. */
    if (count && poller->recheck.next_ms && device_poller_fetch(poller, cells, count) == FETCH_DONE)
        forget_refusals_if_served(poller, cells);
    int64_t now_ms = clock_ms();
    double wait_ms = number_max(RECHECK_SPACING * (double)(now_ms - began_ms), RECHECK_EVERY_MS);
    poller->recheck.next_ms = now_ms + (int64_t)number_max(wait_ms, setup->scope->interval_ms);
}
