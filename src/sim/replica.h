/* One simulated device as a server sees it: cells at addresses, whatever the protocol.
 *
 * A device has no timer: it catches up with the clock when a request arrives. Once the simulator
 * has started, only the serving thread may call these functions. */
#ifndef SIM_REPLICA_H
#define SIM_REPLICA_H

#include "base/address.h"

enum replica_state {
    REPLICA_OK,
    REPLICA_NO_DATA, /* it answers, but has lost its units */
    REPLICA_SILENT,
};

/* What stands at an address. */
enum replica_cell {
    REPLICA_CELL_NONE,     /* nothing: outside every block */
    REPLICA_CELL_RESERVED, /* a gap inside a block; it reads as zero */
    REPLICA_CELL_VACANT,   /* a point of a slot that holds no unit; it reads as zero */
    REPLICA_CELL_LIVE,     /* a point of a unit, or one that tells whether a slot holds a unit */
};

enum replica_verdict {
    REPLICA_ACCEPTS,
    REPLICA_BAD_ADDRESS, /* nothing can be written there */
    REPLICA_BAD_VALUE,
};

struct replica;
struct script;

/* Starts the script's clock. The script must outlive the device, which the caller frees. */
struct replica *replica_new(const struct script *script);
void replica_free(struct replica *device);

/* Its address on the line, 1-255. */
int replica_address(const struct replica *device);

/* Brings the device up to the present. Call it once for each request, before the others. */
enum replica_state replica_wake(struct replica *device);

/* *raw is the cell as base/address.h describes it, and zero unless the cell is live. */
enum replica_cell replica_read(const struct replica *device, struct address address, uint32_t *raw);

/* Writes `count` consecutive cells, all or none. An accepted write takes effect after the
 * scenario's delay, or never. */
enum replica_verdict replica_write(struct replica *device, struct address first,
                                   const uint32_t *raw, size_t count);

#endif
