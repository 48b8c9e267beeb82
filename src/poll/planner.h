/* Covers a list of addresses with the cheapest reads that a link allows. Pure; any thread. */
#ifndef POLL_PLANNER_H
#define POLL_PLANNER_H

#include "link/link.h"

/* A cell to be read. */
struct want {
    struct address address;
    uint32_t unit;       /* in the device's units */
    unsigned cell : 30;  /* in that unit's cells */
    unsigned joined : 1; /* must be in the same read as the want before it */
    unsigned split : 1;  /* must not be */
};

/* Start from a zeroed struct, and free() the items. */
struct wants {
    struct want *items;
    size_t count;
};

/* One read: a run of wants, with whatever lies between them unless the link is scattered. */
struct cover {
    size_t first, count;
    double cost_us;
};

void wants_add(struct wants *wants, struct want want);

/* Orders the wants by address, and keeps one of each address. */
void wants_sort(struct wants *wants);

/* The addresses from the first of a run to its last. */
uint32_t wants_span(const struct want *run, size_t count);

/* `shapes` is indexed by space. Returns the reads in order; the caller frees them. */
struct cover *planner_cover(const struct wants *wants, const struct link_shape *shapes,
                            size_t *count);

#endif
