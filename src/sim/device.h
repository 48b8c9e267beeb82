/* One running simulated device, as a server sees it: cells at addresses, for any protocol.
 *
 * A device has no timer. It applies whatever has become due when a request arrives. Once the
 * simulator has started, only the server thread may call these functions. */
#ifndef SIM_DEVICE_H
#define SIM_DEVICE_H

#include "base/address.h"
#include "sim/device_script.h"

/* What an address holds. */
enum sim_cell_status {
    SIM_CELL_NONE,       /* the address is outside every block */
    SIM_CELL_RESERVED,   /* an unused address inside a block; it reads as zero */
    SIM_CELL_EMPTY_SLOT, /* a point of an empty slot; it reads as zero */
    SIM_CELL_LIVE,       /* a point of a unit, or a presence cell */
};

enum sim_write_result {
    SIM_WRITE_ACCEPTED,
    SIM_WRITE_BAD_ADDRESS, /* the address is not writable */
    SIM_WRITE_BAD_VALUE,
};

struct sim_device;

/* Creates a device and starts its clock. The script must outlive the device. The caller frees the
 * device with sim_device_free(). */
struct sim_device *sim_device_new(const struct device_script *script);
void sim_device_free(struct sim_device *device);

/* Returns the device's address on the line, from 1 to 255. */
int sim_device_address(const struct sim_device *device);

/* Applies the events and writes that are due, and returns the device's state. Call this once for
 * each request, before reading or writing. */
enum sim_device_state sim_device_update(struct sim_device *device);

/* Reads one cell into *raw (see base/address.h). *raw is zero unless the cell is live. */
enum sim_cell_status sim_device_read(const struct sim_device *device, struct address address,
                                     uint32_t *raw);

/* Writes `count` consecutive cells, either all of them or none. An accepted write takes effect
 * after the scenario's delay, unless the unit ignores writes. */
enum sim_write_result sim_device_write(struct sim_device *device, struct address first,
                                       const uint32_t *raw, size_t count);

#endif
