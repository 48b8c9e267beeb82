#include "poll/schedule.h"

#include "base/number.h"
#include "site/reading.h"

#include <stdlib.h>

#define RETRY_PERIOD_MS 5000
/* A unit that the cursor only passes is not read, or scrolling would crowd out the faults. */
#define SELECTION_RESTS_MS 600

/* A period is the longest that a read should wait; with 0.3 s for the longest read at 9600 baud, a
 * fault shows within 3.5 s. A first read has a score of its own: above CROWDED it goes before
 * reads that are due, and otherwise between them. */
static const struct {
    int64_t period_ms;
    double first_score;
} tier_traits[TIER_COUNT] = {
    [TIER_DISCOVERY] = {RETRY_PERIOD_MS, 1000},
    [TIER_FAULTS] = {3170, 100},
    [TIER_SELECTED] = {.period_ms = 1930},
    [TIER_SURVEY] = {RETRY_PERIOD_MS, 4},
    [TIER_UNREAD] = {27500, 1.02},
    [TIER_VALUES] = {27500, 1.02},
    [TIER_CONSTANTS] = {300000, 1.01},
};
#define VISIBLE_FIRST_SCORE 1.05
/* For this long after a device is found, filling the screen goes before reading faults again. */
#define FIRST_SCREEN_MS 7000
#define FIRST_SCREEN_SCORE 3

/* Past this score the line cannot keep the periods, and faults wait their turn like the rest. */
#define CROWDED 1.1
/* From this score on, a short read may fill a gap that is too small for the one most due. */
#define FILLER 0.9

/* What is on screen gets half of the time that the line has to spare below this load: two devices
 * can be on screen together. On a line that cannot keep its periods anyway, it takes a share. */
#define EASY_LOAD 0.85
#define SCREEN_SHARE 0.15
#define MOST_HASTE 5

static bool is_on_screen(const struct batch *batch)
{
    return batch->visible && (batch->tier == TIER_UNREAD || batch->tier == TIER_VALUES);
}

static int64_t period_ms(const struct schedule *schedule, const struct batch *batch)
{
    int64_t period = tier_traits[batch->tier].period_ms;
    if (batch->failing && period > RETRY_PERIOD_MS)
        period = RETRY_PERIOD_MS;
    return period > schedule->interval_ms ? period : schedule->interval_ms;
}

static bool repeats(const struct schedule *schedule, enum tier tier)
{
    return !schedule->once && tier != TIER_DISCOVERY && tier != TIER_SURVEY;
}

/* Drops the wants that a more frequent read brings along anyway. */
static void drop_covered(const struct schedule *schedule, struct wants *wants, enum tier by)
{
    size_t kept = 0;
    const struct batch *batch = schedule->batches, *end = batch + schedule->count;
    for (size_t i = 0; i < wants->count; i++) {
        struct address address = wants->items[i].address;
        while (batch < end &&
               (batch->tier != by ||
                address_compare(batch->wants[batch->count - 1].address, address) < 0))
            batch++;
        if (batch == end || address_compare(batch->wants[0].address, address) > 0)
            wants->items[kept++] = wants->items[i];
    }
    wants->count = kept;
}

static void date_batch(const struct schedule *schedule, struct batch *batch,
                       const struct site *site, const struct device *device)
{
    batch->last_ms = site->now_ms;
    for (size_t i = 0; i < batch->count; i++) {
        const struct cell *cell = &device->units[batch->wants[i].unit].cells[batch->wants[i].cell];
        int64_t read_ms = cell->state == CELL_UNREAD ? schedule->since_ms
                                                     : site->now_ms - cell_age_ms(site, cell);
        if (read_ms < batch->last_ms)
            batch->last_ms = read_ms;
        batch->fresh |= cell->state == CELL_UNREAD || cell->missed;
        batch->failing |= cell->state == CELL_UNREAD && cell->raw > 0;
    }
    batch->fresh &= schedule->once || !batch->failing;
    if (batch->tier == TIER_SELECTED) {
        int64_t as_if_ms = schedule->selected_ms + SELECTION_RESTS_MS - period_ms(schedule, batch);
        batch->last_ms = batch->last_ms > as_if_ms ? batch->last_ms : as_if_ms;
        batch->fresh = false;
    }
}

static void add_tier(struct schedule *schedule, enum tier tier, const struct site *site,
                     const struct device *device, const struct link_shape *shapes)
{
    size_t count;
    struct cover *covers = planner_cover(&schedule->tiers[tier], shapes, &count);
    schedule->batches =
        memory_resize(schedule->batches, schedule->count + count, sizeof *schedule->batches);
    for (size_t i = 0; i < count; i++) {
        struct batch *batch = &schedule->batches[schedule->count++];
        *batch = (struct batch){.wants = &schedule->tiers[tier].items[covers[i].first],
                                .count = covers[i].count,
                                .tier = tier,
                                .cost_us = covers[i].cost_us};
        date_batch(schedule, batch, site, device);
    }
    free(covers);
}

void schedule_build(struct schedule *schedule, const struct demand *demand, const struct site *site,
                    const struct device *device, const struct refusals *refusals,
                    const struct link_shape *shapes)
{
    schedule_free(schedule);
    schedule->once = demand->plan->once;
    schedule->rides = !schedule->once && !shapes[0].scattered;
    schedule->interval_ms = demand->plan->interval_ms;
    demand_collect(demand, site, device, schedule->tiers);
    for (enum tier tier = 0; tier < TIER_COUNT; tier++) {
        struct wants *wants = &schedule->tiers[tier];
        for (enum tier by = 0; schedule->rides && tier != TIER_SELECTED && by < tier; by++) {
            if (repeats(schedule, by))
                drop_covered(schedule, wants, by);
        }
        refusals_apply(refusals, device, wants, repeats(schedule, tier) && tier != TIER_SELECTED);
        wants->items = memory_resize(wants->items, wants->count, sizeof *wants->items);
        add_tier(schedule, tier, site, device, shapes);
    }
}

void schedule_mark_visible(struct schedule *schedule, const bool *visible)
{
    for (struct batch *batch = schedule->batches;
         batch && batch < schedule->batches + schedule->count; batch++) {
        batch->visible = false;
        for (size_t i = 0; !batch->visible && i < batch->count; i++)
            batch->visible = visible[batch->wants[i].unit];
    }
}

static double score_of(const struct schedule *schedule, const struct batch *batch, int64_t now_ms)
{
    double first = tier_traits[batch->tier].first_score;
    if (is_on_screen(batch))
        first = now_ms - schedule->since_ms < FIRST_SCREEN_MS ? FIRST_SCREEN_SCORE
                                                              : VISIBLE_FIRST_SCORE;
    if (schedule->once)
        return batch->failing ? first / 2 : first;
    double lateness = (double)(now_ms - batch->last_ms) / (double)period_ms(schedule, batch);
    if (is_on_screen(batch) && !batch->failing)
        lateness = number_max(
            lateness, number_min(lateness * schedule->screen.haste, schedule->screen.top_score));
    return batch->fresh ? number_max(first, lateness) : lateness;
}

/* The selected unit is cheap, and cannot starve the rest even on a crowded line. */
static bool is_urgent(const struct batch *batch, bool crowded)
{
    return (batch->tier == TIER_SELECTED || (batch->tier == TIER_FAULTS && !crowded)) &&
           !batch->failing && !batch->fresh;
}

struct deadline {
    int64_t ms;
    struct batch *batch;
};

/* By when the read must have ended, which is the order that leaves the most slack. */
static int compare_deadlines(const void *a, const void *b)
{
    const struct deadline *x = a, *y = b;
    double later_us = 1000 * (double)(x->ms - y->ms) + x->batch->cost_us - y->batch->cost_us;
    if (later_us != 0)
        return later_us < 0 ? -1 : 1;
    return (x->batch > y->batch) - (x->batch < y->batch);
}

/* How long the urgent reads can wait, if they are then taken in the order of their deadlines.
 * Returns the first of them. A device that takes only single reads has thousands. */
static struct batch *first_urgent(const struct schedule *schedule, bool crowded, int64_t now_ms,
                                  double *slack_us)
{
    struct deadline *queue = memory_resize(NULL, schedule->count, sizeof *queue);
    size_t count = 0;
    for (size_t i = 0; i < schedule->count; i++) {
        struct batch *batch = &schedule->batches[i];
        if (is_urgent(batch, crowded))
            queue[count++] = (struct deadline){batch->last_ms + period_ms(schedule, batch), batch};
    }
    qsort(queue, count, sizeof *queue, compare_deadlines);

    double ahead_us = 0;
    *slack_us = INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || queue[i].ms != queue[i - 1].ms)
            *slack_us = number_min(*slack_us, 1000 * (double)(queue[i].ms - now_ms) - ahead_us);
        ahead_us += queue[i].batch->cost_us;
    }
    struct batch *first = count ? queue[0].batch : NULL;
    free(queue);
    return first;
}

static struct batch *most_due(const struct schedule *schedule, double within_us, int64_t now_ms,
                              double *score, int64_t *wake_ms)
{
    struct batch *best = NULL;
    for (struct batch *batch = schedule->batches;
         batch && batch < schedule->batches + schedule->count; batch++) {
        bool rare = batch->tier == TIER_CONSTANTS || batch->failing;
        int64_t due_ms =
            batch->last_ms + (rare ? period_ms(schedule, batch) : schedule->interval_ms);
        if (batch->done || batch->cost_us > within_us)
            continue;
        if (!batch->fresh && due_ms > now_ms) {
            *wake_ms = due_ms < *wake_ms ? due_ms : *wake_ms;
        } else if (!best || score_of(schedule, batch, now_ms) > *score) {
            best = batch;
            *score = score_of(schedule, batch, now_ms);
        }
    }
    return best;
}

struct batch *schedule_next(const struct schedule *schedule, int64_t now_ms, double *score,
                            int64_t *wake_ms)
{
    struct batch *best = most_due(schedule, INFINITY, now_ms, score, wake_ms);
    if (!best || schedule->once)
        return best;

    bool crowded = *score > CROWDED;
    double slack_us, fit_score = 0;
    struct batch *urgent = first_urgent(schedule, crowded, now_ms, &slack_us);
    if (!urgent || now_ms - urgent->last_ms < schedule->interval_ms)
        return best;
    /* A read cannot be interrupted, so it must fit before the urgent ones. */
    struct batch *fit = most_due(schedule, slack_us, now_ms, &fit_score, wake_ms);
    bool worthwhile = fit == best || fit_score >= FILLER;
    return fit && worthwhile && !is_urgent(fit, crowded) ? fit : urgent;
}

static bool contains(const struct batch *outer, const struct batch *inner)
{
    return address_compare(outer->wants[0].address, inner->wants[0].address) <= 0 &&
           address_compare(inner->wants[inner->count - 1].address,
                           outer->wants[outer->count - 1].address) <= 0;
}

void schedule_note(const struct schedule *schedule, struct batch *batch, int64_t asked_ms,
                   bool read)
{
    batch->last_ms = asked_ms;
    batch->fresh = false;
    batch->failing = !read;
    batch->done = read && !repeats(schedule, batch->tier);
    for (size_t i = 0; read && schedule->rides && i < schedule->count; i++) {
        if (contains(batch, &schedule->batches[i]))
            schedule->batches[i].last_ms = asked_ms;
    }
}

double schedule_backlog_us(const struct schedule *schedule)
{
    double backlog = 0;
    for (size_t i = 0; i < schedule->count; i++)
        backlog += schedule->batches[i].fresh ? schedule->batches[i].cost_us : 0;
    return backlog;
}

bool schedule_has_fresh(const struct schedule *schedule, enum tier tier)
{
    for (size_t i = 0; i < schedule->count; i++) {
        if (schedule->batches[i].fresh && schedule->batches[i].tier == tier)
            return true;
    }
    return false;
}

static double load_of(const struct schedule *schedule, const struct batch *batch)
{
    return batch->cost_us / 1000 / (double)period_ms(schedule, batch);
}

double schedule_load(const struct schedule *schedule)
{
    double load = 0;
    for (size_t i = 0; i < schedule->count; i++) {
        const struct batch *batch = &schedule->batches[i];
        if (repeats(schedule, batch->tier))
            load += load_of(schedule, batch);
    }
    return load;
}

void schedule_favour_screen(struct schedule *schedule, double line_load)
{
    double screen_load = 0;
    for (size_t i = 0; i < schedule->count; i++) {
        if (is_on_screen(&schedule->batches[i]))
            screen_load += load_of(schedule, &schedule->batches[i]);
    }
    bool crowded = line_load > CROWDED;
    double extra = crowded ? SCREEN_SHARE * line_load : (EASY_LOAD - line_load) / 2;
    schedule->screen.haste = screen_load > 0 ? number_min(1 + extra / screen_load, MOST_HASTE) : 1;
    /* Or turning the pages would make the line look crowded, and the faults wait. */
    schedule->screen.top_score = crowded ? INFINITY : CROWDED;
}

int64_t schedule_stale_after_ms(const struct schedule *schedule, double line_load)
{
    double round_ms =
        number_max((double)tier_traits[TIER_VALUES].period_ms, schedule->interval_ms) *
        number_max(1, line_load);
    return schedule->once ? 0 : (int64_t)(2.5 * round_ms);
}

void schedule_free(struct schedule *schedule)
{
    for (int tier = 0; tier < TIER_COUNT; tier++)
        free(schedule->tiers[tier].items);
    free(schedule->batches);
    *schedule = (struct schedule){.since_ms = schedule->since_ms,
                                  .selected_ms = schedule->selected_ms,
                                  .screen = schedule->screen};
}
