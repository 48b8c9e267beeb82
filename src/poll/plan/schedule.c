/* The scheduling policy.
 *
 * Each read that repeats has a period, which is the greatest age that its values should reach. The
 * next read is the first of these that there is:
 *
 *   1. a first read of which units there are, and then a first read of faults;
 *   2. a read of the selected unit, and then of faults, that would miss its period if it waited
 *      for one more read;
 *   3. a first read of the other alarms, and then of the units on screen;
 *   4. the read that is oldest for its period, where a first read counts as one period older.
 *
 * So a line with time to spare makes the reads early, and a line that is too slow makes the values
 * late before the faults. To keep one group from taking the whole line, its period is lengthened as
 * far as is needed to keep it within its share, going by how long its reads really take. */
#include "poll/plan/read_list.h"

#include "base/number.h"

#define RETRY_MS 5000 /* a read that has failed is tried again within this time */

static const struct {
    double period_ms;
    double share; /* of the line's time, at most; 0 for no limit */
} groups[GROUP_COUNT] = {
    [GROUP_SELECTED] = {2000, 0.2},    [GROUP_FAULTS] = {3500, 0.6},
    [GROUP_ON_SCREEN] = {10000, 0.05}, [GROUP_VALUES] = {30000, 0},
    [GROUP_CONSTANTS] = {300000, 0},   [GROUP_NOT_REPEATED] = {RETRY_MS, 0},
};

#define STALE_AFTER_MS 70000 /* a value has then missed two periods, with some allowance */

/* A unit is read as the selected one only after the cursor has stayed on it for this long.
 * Otherwise scrolling through a list would fill the line with reads of the units that it passes. */
#define SELECTION_DELAY_MS 400

/* The steps of the policy, from the last to the first. */
enum rank {
    RANK_OLDEST,
    RANK_FIRST_ON_SCREEN,
    RANK_FIRST_OTHER_ALARMS,
    RANK_FAULTS_DUE,
    RANK_SELECTED_DUE,
    RANK_FIRST_FAULTS,
    RANK_DISCOVERY,
};

void schedule_add_costs(const struct schedule *schedule, struct line_costs *costs)
{
    for (size_t i = 0; i < schedule->count; i++) {
        const struct planned_read *read = &schedule->reads[i];
        double duration_us = read->done ? 0 : read_list_duration_us(schedule, read);
        costs->group_us[read_list_group(read)] += duration_us;
        costs->longest_us = number_max(costs->longest_us, duration_us);
    }
}

/* The shortest period that keeps a group within its share of the line. */
static double share_period_ms(const struct line_costs *costs, enum read_group group)
{
    if (groups[group].share == 0)
        return 0;
    double period_ms = costs->group_us[group] / 1000 / groups[group].share;
    /* If the line is too slow for the faults' period in any case, alarms that have never been read
     * count towards the faults' share. Otherwise a fault that is there from the start would wait
     * for several rounds of the others. */
    if (group == GROUP_FAULTS && period_ms > groups[group].period_ms)
        period_ms += costs->group_us[GROUP_NOT_REPEATED] / 1000 / groups[group].share;
    return period_ms;
}

/* The age from which a read of faults or of the selected unit goes before the others. If it waited
 * for one more read, which may be the longest, it would end after its period. */
static double urgent_from_ms(const struct line_costs *costs, enum read_group group,
                             double duration_us)
{
    double latest_start_ms = groups[group].period_ms - duration_us / 1000;
    return number_max(latest_start_ms - costs->longest_us / 1000, share_period_ms(costs, group));
}

/* The share of the line's time that the selected unit and the faults leave for the other values. */
static double free_share(const struct line_costs *costs)
{
    double share = 1;
    for (enum read_group group = GROUP_SELECTED; group <= GROUP_FAULTS; group++) {
        if (costs->group_us[group] > 0)
            share -=
                costs->group_us[group] / 1000 / urgent_from_ms(costs, group, costs->longest_us);
    }
    return share;
}

static double group_period_ms(const struct line_costs *costs, enum read_group group)
{
    double period_ms = share_period_ms(costs, group), values_ms = groups[GROUP_VALUES].period_ms;
    /* What is on screen may also use the time that nothing else needs, and is never read less often
     * than the other values. */
    if (group == GROUP_ON_SCREEN) {
        double spare = free_share(costs) - costs->group_us[GROUP_VALUES] / 1000 / values_ms;
        if (spare > 0)
            period_ms = number_min(period_ms, costs->group_us[group] / 1000 / spare);
        period_ms = number_min(period_ms, values_ms);
    }
    return number_max(period_ms, groups[group].period_ms);
}

static double period_ms(const struct schedule *schedule, const struct line_costs *costs,
                        const struct planned_read *read)
{
    double period = group_period_ms(costs, read_list_group(read));
    if (read->failing)
        period = number_min(period, RETRY_MS);
    return number_max(period, schedule->scope->interval_ms);
}

/* The time before which a read is not made, even on an idle line. */
static int64_t earliest_ms(const struct schedule *schedule, const struct line_costs *costs,
                           const struct planned_read *read)
{
    if (read->first)
        return 0;
    if (read->failing || read->tier == TIER_CONSTANTS)
        return read->last_ms + (int64_t)period_ms(schedule, costs, read);
    int64_t after_interval = read->last_ms + schedule->scope->interval_ms;
    int64_t after_delay = schedule->selected_ms + SELECTION_DELAY_MS;
    return read->tier == TIER_SELECTED && after_delay > after_interval ? after_delay
                                                                       : after_interval;
}

static enum rank rank_of_first_read(const struct planned_read *read)
{
    switch (read->tier) {
    case TIER_DISCOVERY:
        return RANK_DISCOVERY;
    case TIER_FAULTS:
        return RANK_FIRST_FAULTS;
    case TIER_OTHER_ALARMS:
        return RANK_FIRST_OTHER_ALARMS;
    default:
        return read->visible ? RANK_FIRST_ON_SCREEN : RANK_OLDEST;
    }
}

/* Within a rank, the read with the highest score goes first: the one that is oldest for its
 * period. */
static struct next_read propose(const struct schedule *schedule, const struct line_costs *costs,
                                size_t index, int64_t now_ms)
{
    const struct planned_read *read = &schedule->reads[index];
    double period = period_ms(schedule, costs, read), age_ms = (double)(now_ms - read->last_ms);
    double duration_us = read_list_duration_us(schedule, read);
    enum read_group group = read_list_group(read);
    struct next_read next = {read->cells, read->count, index, RANK_OLDEST, age_ms / period};
    if (read->first) {
        next.rank = (int)rank_of_first_read(read);
        next.score = read->failing ? 0 : next.score + 1;
    } else if ((group == GROUP_FAULTS || group == GROUP_SELECTED) && !read->failing &&
               age_ms >= urgent_from_ms(costs, group, duration_us)) {
        next.rank = group == GROUP_SELECTED ? RANK_SELECTED_DUE : RANK_FAULTS_DUE;
    }
    return next;
}

bool next_read_precedes(const struct next_read *a, const struct next_read *b)
{
    return a->rank != b->rank ? a->rank > b->rank : a->score > b->score;
}

bool schedule_next(const struct schedule *schedule, const struct line_costs *costs, int64_t now_ms,
                   struct next_read *next, int64_t *wake_ms)
{
    bool found = false;
    for (size_t i = 0; i < schedule->count; i++) {
        if (schedule->reads[i].done)
            continue;
        int64_t from_ms = earliest_ms(schedule, costs, &schedule->reads[i]);
        if (from_ms > now_ms) {
            *wake_ms = from_ms < *wake_ms ? from_ms : *wake_ms;
            continue;
        }
        struct next_read candidate = propose(schedule, costs, i, now_ms);
        if (!found || next_read_precedes(&candidate, next))
            *next = candidate;
        found = true;
    }
    return found;
}

/* The limit grows with the time that it takes to read all values once, in the time that the faults
 * and the selected unit leave free. */
int64_t schedule_stale_after_ms(const struct schedule *schedule, const struct line_costs *costs)
{
    if (!schedule->scope->repeat)
        return 0;
    double values_ms = (costs->group_us[GROUP_ON_SCREEN] + costs->group_us[GROUP_VALUES]) / 1000;
    double round_ms = number_max(values_ms / free_share(costs), schedule->scope->interval_ms);
    return (int64_t)(STALE_AFTER_MS * number_max(1, round_ms / groups[GROUP_VALUES].period_ms));
}
