/* A controller that is restarting can answer every read with all bits set. Such a blank reply is
 * no data, but a true reply can look the same: a full row of presence bits, or -0.1 °C. To tell
 * them apart, the poller reads a witness: a few cells that were far from all ones before.
 * No I/O; one thread owns the witnesses of a device. */
#ifndef POLL_BLANK_H
#define POLL_BLANK_H

#include "link/link.h"
#include "map/map.h"

struct witness {
    struct address first;
    uint32_t count; /* 0 for none */
    unsigned zeros; /* the clear bits that it had */
};

/* Start from a zeroed struct. */
struct witnesses {
    struct witness in[SPACE_COUNT];
};

/* Whether every bit of the cell is set. */
bool blank_cell(struct address address, uint32_t raw);

/* Whether that is so of all of these consecutive cells. */
bool blank_reply(const struct link_cell *cells, size_t count);

/* Keeps the part of a reply that makes the best witness. */
void blank_note_reply(struct witnesses *witnesses, const struct link_cell *cells, size_t count);

/* The witness for a blank reply that begins at `first`: that of its space, or of another space, or
 * failing those any other word of the map (which may be NULL). */
struct witness blank_witness(const struct witnesses *witnesses, const struct map *map,
                             struct address first);

/* Whether a blank reply is too long to be believed of a space that has shown nothing else. */
bool blank_is_implausible(const struct witnesses *witnesses, enum space space, size_t count);

/* Whether it is too long to be believed even if the witness shows the device to be awake. */
bool blank_is_impossible(enum space space, size_t count);

#endif
