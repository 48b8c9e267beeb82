/* Connects a device's state and its schedule: what to do next, and doing it. */
#include "poll/device/internal.h"

#include "base/clock.h"
#include "base/number.h"

#include <stdlib.h>

static const struct site *site_of(const struct device_poller *poller)
{
    return shared_view(poller->line->setup.shared);
}

void device_poller_focus(struct device_poller *poller, const struct unit_ref *selected,
                         const struct unit_ref *visible, size_t visible_count)
{
    size_t *units = memory_new(visible_count, sizeof *units), count = 0;
    for (size_t i = 0; i < visible_count; i++) {
        if (visible[i].device == poller->index)
            units[count++] = visible[i].unit;
    }
    schedule_set_focus(poller->schedule,
                       selected && selected->device == poller->index ? selected->unit
                                                                     : SITE_NO_UNIT,
                       units, count, site_of(poller)->now_ms);
    free(units);
}

void device_poller_plan(struct device_poller *poller, struct line_costs *costs)
{
    if (!poll_state_can_read(poller->state))
        return;
    struct link_shape shapes[SPACE_COUNT];
    request_shapes(poller, shapes);
    schedule_update(poller->schedule, site_of(poller), device_poller_device(poller),
                    poller->refusals, shapes);
    schedule_add_costs(poller->schedule, costs);
}

struct block *device_poller_plan_blocks(const struct device_poller *poller, struct cell_list *cells,
                                        size_t *count)
{
    struct link_shape shapes[SPACE_COUNT];
    request_shapes(poller, shapes);
    cell_list_sort(cells);
    refusals_apply(poller->refusals, device_poller_device(poller), cells, false);
    return planner_plan(cells, shapes, count);
}

struct poll_task device_poller_next(const struct device_poller *poller,
                                    const struct line_costs *costs, bool edit_under_way,
                                    int64_t *wake_ms)
{
    int64_t now_ms = site_of(poller)->now_ms;
    struct poll_task task = {.type = TASK_NONE};
    if (poller->state == STATE_GIVEN_UP && !edit_under_way)
        return task;
    if (poll_state_can_read(poller->state)) {
        if (schedule_next(poller->schedule, costs, now_ms, &task.read, wake_ms))
            task.type = TASK_READ;
    } else if (device_poller_is_down(poller) && poller->retry_ms > now_ms) {
        *wake_ms = poller->retry_ms < *wake_ms ? poller->retry_ms : *wake_ms;
    } else {
        task.type = TASK_IDENTIFY;
    }
    return task;
}

bool device_poller_report(struct device_poller *poller, struct store *store,
                          const struct line_costs *costs)
{
    const struct device *device = device_poller_device(poller);
    if (!poll_state_can_read(poller->state))
        return false;
    store_set_stale_after(store, device, schedule_stale_after_ms(poller->schedule, costs));
    if (device->first_read_done)
        return false;

    struct first_read_progress progress = schedule_progress(poller->schedule);
    /* Until the units are known, the known work is only the search for them. */
    bool too_early = progress.discovering && device->progress == 0;
    if (progress.complete && !poll_line_must_confirm(poller->line))
        store_set_progress(store, device, 1, true);
    else if (!progress.complete && !too_early)
        store_set_progress(store, device, number_max(device->progress, progress.fraction), false);
    return device->first_read_done;
}

void device_poller_run(struct device_poller *poller, const struct poll_task *task)
{
    if (task->type == TASK_READ) {
        int64_t asked_ms = clock_ms();
        enum fetch_result result = device_poller_fetch(poller, task->read.cells, task->read.count);
        schedule_note(poller->schedule, &task->read, asked_ms, clock_ms(), result == FETCH_DONE);
    } else {
        device_poller_event(poller, POLL_RETRY);
        device_poller_identify(poller);
    }
    identify_reprobe(poller);
    recheck_refused_point(poller);
}
