/* Plans a device's block reads from its tiers, and keeps track of when each was made. */
#include "poll/plan/read_list.h"

#include "base/number.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

#define TIMING_READS 16 /* about this many recent reads make up a group's timing */

/* A read counts as at most this many times its usual duration. Otherwise one stall, such as the
 * program being suspended, would lengthen the periods and the limit of staleness for minutes. */
#define MAX_SLOWDOWN 4

struct schedule *schedule_new(const struct read_scope *scope)
{
    struct schedule *schedule = memory_new(1, sizeof *schedule);
    *schedule = (struct schedule){.scope = scope, .outdated = true, .selected = SITE_NO_UNIT};
    return schedule;
}

static void clear_reads(struct schedule *schedule)
{
    for (int tier = 0; tier < TIER_COUNT; tier++) {
        free(schedule->tiers[tier].items);
        schedule->tiers[tier] = (struct cell_list){0};
    }
    free(schedule->reads);
    schedule->reads = NULL;
    schedule->count = 0;
}

void schedule_free(struct schedule *schedule)
{
    clear_reads(schedule);
    free(schedule->visible);
    free(schedule);
}

void schedule_start(struct schedule *schedule, int64_t now_ms)
{
    schedule->started_ms = now_ms;
    schedule->outdated = true;
}

void schedule_invalidate(struct schedule *schedule)
{
    schedule->outdated = true;
}

void schedule_set_focus(struct schedule *schedule, size_t selected, const size_t *visible,
                        size_t visible_count, int64_t now_ms)
{
    if (selected != schedule->selected) {
        schedule->selected = selected;
        schedule->selected_ms = now_ms;
        schedule->outdated = true;
    }
    schedule->visible = memory_resize(schedule->visible, visible_count, sizeof *visible);
    schedule->visible_count = visible_count;
    if (visible_count)
        memcpy(schedule->visible, visible, visible_count * sizeof *visible);
    schedule->visible_changed = true;
}

static bool tier_repeats(const struct schedule *schedule, enum tier tier)
{
    return schedule->scope->repeat && tier != TIER_DISCOVERY && tier != TIER_OTHER_ALARMS;
}

enum read_group read_list_group(const struct planned_read *read)
{
    switch (read->tier) {
    case TIER_SELECTED:
        return GROUP_SELECTED;
    case TIER_FAULTS:
        return GROUP_FAULTS;
    case TIER_FIRST_VALUES:
    case TIER_VALUES:
        return read->visible ? GROUP_ON_SCREEN : GROUP_VALUES;
    case TIER_CONSTANTS:
        return GROUP_CONSTANTS;
    default:
        return GROUP_NOT_REPEATED;
    }
}

double read_list_duration_us(const struct schedule *schedule, const struct planned_read *read)
{
    const struct group_timing *timing = &schedule->timings[read_list_group(read)];
    return timing->estimated_us > 0 ? read->cost_us * timing->actual_us / timing->estimated_us
                                    : read->cost_us;
}

static void note_duration(struct schedule *schedule, const struct planned_read *read,
                          int64_t took_ms)
{
    struct group_timing *timing = &schedule->timings[read_list_group(read)];
    double usual_us = number_max(read_list_duration_us(schedule, read), read->cost_us);
    double took_us = number_min(1000 * (double)took_ms, MAX_SLOWDOWN * usual_us);
    timing->estimated_us += read->cost_us - timing->estimated_us / TIMING_READS;
    timing->actual_us += took_us - timing->actual_us / TIMING_READS;
}

static struct address last_address(const struct planned_read *read)
{
    return read->cells[read->count - 1].address;
}

/* Removes from `list` the cells that lie within a read of tier `by`. If such a cell has never been
 * asked for, that read counts as a first one. */
static void remove_covered(struct schedule *schedule, const struct device *device,
                           struct cell_list *list, enum tier by)
{
    size_t kept = 0, r = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct address address = list->items[i].address;
        const struct cell *cell = &device->units[list->items[i].unit].cells[list->items[i].cell];
        while (r < schedule->count &&
               (schedule->reads[r].tier != by ||
                address_compare(last_address(&schedule->reads[r]), address) < 0))
            r++;
        if (r == schedule->count || address_compare(schedule->reads[r].cells->address, address) > 0)
            list->items[kept++] = list->items[i];
        else if (cell->state == CELL_UNREAD && !cell->failures && !schedule->reads[r].failing)
            schedule->reads[r].first = true;
    }
    list->count = kept;
}

/* A new plan has new reads, so their state comes from their cells. */
static void derive_state(const struct schedule *schedule, struct planned_read *read,
                         const struct site *site, const struct device *device)
{
    read->last_ms = site->now_ms;
    for (size_t i = 0; i < read->count; i++) {
        const struct cell *cell = &device->units[read->cells[i].unit].cells[read->cells[i].cell];
        bool unread = cell->state == CELL_UNREAD;
        int64_t read_ms = unread ? schedule->started_ms : site->now_ms - cell_age_ms(site, cell);
        if (read_ms < read->last_ms)
            read->last_ms = read_ms;
        read->first |= unread || cell->failures;
        read->failing |= unread && cell->failures;
    }
    /* If reads repeat, one that fails waits for its next turn. Otherwise it is tried again at
     * once. */
    if (read->tier == TIER_SELECTED || (read->failing && schedule->scope->repeat))
        read->first = false;
}

static void plan_tier(struct schedule *schedule, enum tier tier, const struct site *site,
                      const struct device *device, const struct link_shape *shapes)
{
    size_t count;
    struct block *blocks = planner_plan(&schedule->tiers[tier], shapes, &count);
    schedule->reads =
        memory_resize(schedule->reads, schedule->count + count, sizeof *schedule->reads);
    for (size_t i = 0; i < count; i++) {
        struct planned_read *read = &schedule->reads[schedule->count++];
        *read = (struct planned_read){.cells = &schedule->tiers[tier].items[blocks[i].first],
                                      .count = blocks[i].count,
                                      .tier = tier,
                                      .cost_us = blocks[i].cost_us};
        derive_state(schedule, read, site, device);
    }
    free(blocks);
}

static void plan_reads(struct schedule *schedule, const struct site *site,
                       const struct device *device, const struct refusals *refusals,
                       const struct link_shape *shapes)
{
    clear_reads(schedule);
    schedule->reads_include_gaps = schedule->scope->repeat && !shapes[0].scattered;
    struct tier_options options = {schedule->scope, schedule->selected,
                                   refusals_include_other_kinds(refusals)};
    tiers_collect(&options, site, device, schedule->tiers);
    for (enum tier tier = 0; tier < TIER_COUNT; tier++) {
        struct cell_list *list = &schedule->tiers[tier];
        bool selected = tier == TIER_SELECTED;
        for (enum tier by = 0; schedule->reads_include_gaps && !selected && by < tier; by++) {
            if (tier_repeats(schedule, by))
                remove_covered(schedule, device, list, by);
        }
        refusals_apply(refusals, device, list, tier_repeats(schedule, tier) && !selected);
        list->items = memory_resize(list->items, list->count, sizeof *list->items);
        plan_tier(schedule, tier, site, device, shapes);
    }
}

static void mark_visible(struct schedule *schedule, const struct device *device)
{
    bool *on_screen = memory_new(device->unit_count, sizeof *on_screen);
    for (size_t i = 0; i < schedule->visible_count; i++) {
        if (schedule->visible[i] < device->unit_count)
            on_screen[schedule->visible[i]] = true;
    }
    for (size_t r = 0; r < schedule->count; r++) {
        struct planned_read *read = &schedule->reads[r];
        read->visible = false;
        for (size_t i = 0; !read->visible && i < read->count; i++)
            read->visible = on_screen[read->cells[i].unit];
    }
    free(on_screen);
}

void schedule_update(struct schedule *schedule, const struct site *site,
                     const struct device *device, const struct refusals *refusals,
                     const struct link_shape *shapes)
{
    bool replan = schedule->outdated || shapes[0].max_cells != schedule->planned_limit;
    if (replan)
        plan_reads(schedule, site, device, refusals, shapes);
    if (replan || schedule->visible_changed)
        mark_visible(schedule, device);
    schedule->outdated = schedule->visible_changed = false;
    schedule->planned_limit = shapes[0].max_cells;
}

static bool contains(const struct planned_read *outer, const struct planned_read *inner)
{
    return address_compare(outer->cells->address, inner->cells->address) <= 0 &&
           address_compare(last_address(inner), last_address(outer)) <= 0;
}

static bool has_first_reads(const struct schedule *schedule, enum tier tier)
{
    for (size_t i = 0; i < schedule->count; i++) {
        if (schedule->reads[i].first && schedule->reads[i].tier == tier)
            return true;
    }
    return false;
}

void schedule_note(struct schedule *schedule, const struct next_read *next, int64_t asked_ms,
                   int64_t ended_ms, bool served)
{
    struct planned_read *read = &schedule->reads[next->index];
    bool was_first = read->first, was_failing = read->failing;
    if (served)
        note_duration(schedule, read, ended_ms - asked_ms);
    read->last_ms = asked_ms;
    read->first = false;
    read->failing = !served;
    read->done = served && !tier_repeats(schedule, read->tier);
    for (size_t i = 0; served && schedule->reads_include_gaps && i < schedule->count; i++) {
        if (contains(read, &schedule->reads[i]))
            schedule->reads[i].last_ms = asked_ms;
    }

    /* Once a tier has been read, its cells belong in another tier or in none. */
    if (served && was_first) {
        schedule->first_read_us += read->cost_us;
        schedule->outdated |= !has_first_reads(schedule, read->tier);
    }
    /* The same holds for a read that is made only once, if it took a retry. */
    schedule->outdated |= read->done && was_failing;
    /* Without repeats, a new plan either tries the read again or gives its cells up. */
    schedule->outdated |= !served && !schedule->scope->repeat;
}

struct first_read_progress schedule_progress(const struct schedule *schedule)
{
    double left_us = 0;
    for (size_t i = 0; i < schedule->count; i++)
        left_us += schedule->reads[i].first ? schedule->reads[i].cost_us : 0;
    return (struct first_read_progress){
        .complete = left_us == 0,
        .discovering = schedule->tiers[TIER_DISCOVERY].count > 0,
        .fraction = left_us > 0 ? schedule->first_read_us / (schedule->first_read_us + left_us) : 1,
    };
}

void schedule_reset_progress(struct schedule *schedule)
{
    schedule->first_read_us = 0;
}
