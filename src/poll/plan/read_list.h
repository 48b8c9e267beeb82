/* The inside of a schedule: the planned reads and their state. Private to src/poll/plan.
 * read_list.c keeps the list, and schedule.c chooses from it. */
#ifndef POLL_PLAN_READ_LIST_H
#define POLL_PLAN_READ_LIST_H

#include "poll/plan/schedule.h"
#include "poll/plan/tiers.h"

struct planned_read {
    const struct wanted_cell *cells;
    size_t count;
    enum tier tier;
    double cost_us;  /* the link's estimate */
    int64_t last_ms; /* when it was last tried, or else when its oldest cell was read */
    bool first;   /* it has cells with no good value, and has not been tried since it was planned */
    bool failing; /* the last attempt at it failed */
    bool visible; /* it has a cell of a unit that is on screen */
    bool done;    /* it was served, and does not repeat */
};

/* Sums over a group's recent reads, in which older reads count for less. */
struct group_timing {
    double estimated_us, actual_us;
};

struct schedule {
    const struct read_scope *scope;
    struct cell_list tiers[TIER_COUNT]; /* the reads point into these */
    struct planned_read *reads;
    size_t count;
    bool outdated;
    uint32_t planned_limit;  /* the link's limit on a read's length when the reads were planned */
    bool reads_include_gaps; /* so a repeated read also refreshes the cells between its own */
    struct group_timing timings[GROUP_COUNT];
    int64_t started_ms;
    double first_read_us; /* the cost of the first reads that have been served */

    size_t selected;
    int64_t selected_ms; /* when the selection last moved */
    size_t *visible;
    size_t visible_count;
    bool visible_changed;
};

enum read_group read_list_group(const struct planned_read *read);

/* How long the read is expected to take: the link's estimate, corrected by how long the group's
 * recent reads really took. A slow gateway or a noisy line can take several times the estimate. */
double read_list_duration_us(const struct schedule *schedule, const struct planned_read *read);

#endif
