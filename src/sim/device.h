/* One simulated device as a server sees it: cells at addresses, whatever the protocol.
 *
 * A device has no timer: it catches up with the clock when a request arrives. Once the simulator
 * has started, only the serving thread may call these functions. */
#ifndef SIM_DEVICE_H
#define SIM_DEVICE_H

#include "base/address.h"

enum device_state {
    DEVICE_OK,
    DEVICE_NO_DATA, /* it answers, but has lost its units */
    DEVICE_SILENT,
};

/* What stands at an address. */
enum device_cell {
    DEVICE_CELL_NONE,     /* nothing: outside every block */
    DEVICE_CELL_RESERVED, /* a gap inside a block; it reads as zero */
    DEVICE_CELL_VACANT,   /* a point of a slot that holds no unit; it reads as zero */
    DEVICE_CELL_LIVE,     /* a point of a unit, or one that tells whether a slot holds a unit */
};

enum device_verdict {
    DEVICE_ACCEPTS,
    DEVICE_BAD_ADDRESS, /* nothing can be written there */
    DEVICE_BAD_VALUE,
};

struct device;
struct script;

/* Starts the script's clock. The script must outlive the device, which the caller frees. */
struct device *device_new(const struct script *script);
void device_free(struct device *device);

/* Its address on the line, 1-255. */
int device_address(const struct device *device);

/* Brings the device up to the present. Call it once for each request, before the others. */
enum device_state device_wake(struct device *device);

/* *raw is the cell as base/address.h describes it, and zero unless the cell is live. */
enum device_cell device_read(const struct device *device, struct address address, uint32_t *raw);

/* Writes `count` consecutive cells, all or none. An accepted write takes effect after the
 * scenario's delay, or never. */
enum device_verdict device_write(struct device *device, struct address first, const uint32_t *raw,
                                 size_t count);

#endif
