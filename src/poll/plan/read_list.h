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
    double cost_us;
    int64_t last_ms; /* when it was last tried, or else when its oldest cell was read */
    bool first;   /* it has cells with no good value, and has not been tried since it was planned */
    bool failing; /* the last attempt at it failed */
    bool visible; /* it has a cell of a unit that is on screen */
    bool done;    /* it was served, and does not repeat */
};

struct schedule {
    const struct read_scope *scope;
    struct cell_list tiers[TIER_COUNT]; /* the reads point into these */
    struct planned_read *reads;
    size_t count;
    bool outdated;
    uint32_t planned_limit;  /* the link's limit on a read's length when the reads were planned */
    bool reads_include_gaps; /* so a repeated read also refreshes the cells between its own */
    int64_t started_ms;
    double first_read_us; /* the cost of the first reads that have been served */

    size_t selected;
    int64_t selected_ms; /* when the selection last moved */
    size_t *visible;
    size_t visible_count;
    bool visible_changed;
};

bool read_list_repeats(const struct schedule *schedule, enum tier tier);

#endif
