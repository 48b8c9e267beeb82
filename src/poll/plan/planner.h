/* Finds the cheapest block reads for a list of cells. Pure functions; any thread. */
#ifndef POLL_PLAN_PLANNER_H
#define POLL_PLAN_PLANNER_H

#include "link/link.h"

/* A cell that is to be read. */
struct wanted_cell {
    struct address address;
    uint32_t unit;       /* an index in the device's units */
    unsigned cell : 30;  /* an index in that unit's cells */
    unsigned joined : 1; /* it must be in the same read as the cell before it */
    unsigned split : 1;  /* it must not be in the same read as the cell before it */
};

/* Start from a zeroed struct, and free() the items. */
struct cell_list {
    struct wanted_cell *items;
    size_t count;
};

/* One read: a run of a list's cells. Unless the link reads scattered addresses, the request also
 * includes the addresses between them. */
struct block {
    size_t first, count;
    double cost_us;
};

void cell_list_add(struct cell_list *list, struct wanted_cell cell);

/* Sorts the cells by address, and keeps one for each address. */
void cell_list_sort(struct cell_list *list);

/* The number of addresses from the first of these cells to the last. */
uint32_t block_span(const struct wanted_cell *cells, size_t count);

/* `list` must be sorted, and `shapes` is indexed by space. Returns the blocks in order; the caller
 * frees them. */
struct block *planner_plan(const struct cell_list *list, const struct link_shape *shapes,
                           size_t *count);

#endif
