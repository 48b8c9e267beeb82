/* A controller that is restarting may answer every read with all bits set. Such a blank reply is
 * not data, but a true reply can look the same: a full row of presence bits, or -0.1 °C. To tell
 * them apart, the poller reads control cells: a few cells that had many clear bits before. If those
 * are all ones too, the device is restarting.
 *
 * These functions do no I/O; blank_check.c does the reading. */
#ifndef POLL_DEVICE_BLANK_H
#define POLL_DEVICE_BLANK_H

#include "link/link.h"
#include "map/map.h"

struct control_run {
    struct address first;
    uint32_t count; /* 0 for none */
    unsigned zeros; /* the number of clear bits that these cells had */
};

/* The best control cells that a device has shown in each space. Start from a zeroed struct. */
struct control_cells {
    struct control_run in[SPACE_COUNT];
};

/* Whether every bit of the cell is set. */
bool blank_cell(struct address address, uint32_t raw);

/* Whether every bit of all these cells is set. */
bool blank_reply(const struct link_cell *cells, size_t count);

/* Keeps the part of a reply of consecutive cells that makes the best control. */
void blank_note_reply(struct control_cells *controls, const struct link_cell *cells, size_t count);

/* The cells with which to check a blank reply that begins at `first`: the control cells of its
 * space, or else those of another space, or else any other word of the map (which may be NULL). */
struct control_run blank_control(const struct control_cells *controls, const struct map *map,
                                 struct address first);

/* Whether a blank reply is too long to be true, in a space that has not given any other reply. */
bool blank_is_implausible(const struct control_cells *controls, enum space space, size_t count);

/* Whether a blank reply is too long to be true, even if the control cells are normal. */
bool blank_is_impossible(enum space space, size_t count);

#endif
