/* A device may refuse a point only for a while, as when it has just started. So one point that it
 * seems to lack is asked for again every few seconds, each in turn. If one is served, none of the
 * other refusals can be trusted either. */
#include "poll/worker.h"

#include "base/clock.h"
#include "base/number.h"
#include "site/update.h"
#include "site/verdict.h"

#define RECHECK_EVERY_MS 2000
#define RECHECK_SHARE 20 /* it takes at most a twentieth of the line's time */

static bool is_of_use(const struct device *device, const struct unit *unit,
                      const struct point *point)
{
    if (unit->present)
        return !point->kind || point->kind == unit->kind || alarm_applies_to_unit(unit, point);
    return unit->type->cells[point->cell].presence &&
           (unit->parent == SITE_NO_UNIT || device->units[unit->parent].present);
}

/* The unit in which the point was refused longest ago, or NULL. */
static const struct unit *find_lacking(const struct site *site, const struct device *device,
                                       const struct unit_type *type, const struct point *point)
{
    const struct unit *units = &device->units[device_unit_index(device, type, 0, 0)];
    const struct unit *oldest = NULL;
    for (int n = 0; point->readable && n < type_slots(type) * type_parent_slots(type); n++) {
        const struct cell *cell = &units[n].cells[point->cell];
        if (cell_unsupported(cell) && is_of_use(device, &units[n], point) &&
            (!oldest || cell_age_ms(site, cell) > cell_age_ms(site, &oldest->cells[point->cell])))
            oldest = &units[n];
    }
    return oldest;
}

/* Fills `wants` with the cells of the next point that some unit lacks, and returns their count. */
static size_t next_lacking(struct agent *agent, struct want *wants)
{
    const struct map *map = agent->device->map;
    size_t total = 0;
    for (size_t t = 0; t < map->type_count; t++)
        total += map->types[t].point_count;
    for (size_t step = 0; step < total; step++) {
        const struct unit_type *type = map->types;
        size_t index = ++agent->recheck_turn % total;
        for (; index >= type->point_count; type++)
            index -= type->point_count;
        const struct point *point = &type->points[index];
        const struct unit *unit =
            find_lacking(&agent->worker->poller->site, agent->device, type, point);
        for (size_t i = 0; unit && i < point->cell_count; i++)
            wants[i] = want_of(agent->device, unit, point->cell + i);
        if (unit)
            return point->cell_count;
    }
    return 0;
}

void agent_recheck(struct agent *agent)
{
    struct poller *poller = agent->worker->poller;
    int64_t asked_ms = clock_ms();
    if (!agent->verified || asked_ms < agent->recheck_ms)
        return;
    struct want wants[MAP_POINT_CELLS];
    poller_lock(poller);
    size_t count = next_lacking(agent, wants);
    poller_unlock(poller);

    /* The first look only starts the clock, so that a refusal is not repeated at once. */
    if (count && agent->recheck_ms && agent_fetch(agent, wants, count) == FETCH_DONE) {
        poller_lock(poller);
        if (agent->device->units[wants->unit].cells[wants->cell].state == CELL_READ) {
            refusals_reset(&agent->refusals, agent->device);
            device_refresh(&poller->site, agent->device);
            agent->replan = true;
        }
        worker_publish(agent->worker);
    }
    int64_t now_ms = clock_ms();
    double rest_ms = number_max(RECHECK_SHARE * (double)(now_ms - asked_ms), RECHECK_EVERY_MS);
    agent->recheck_ms = now_ms + (int64_t)number_max(rest_ms, poller->plan.interval_ms);
}
