/* One running simulated device, as a server sees it: cells at addresses, for any protocol.
 *
 * A device reads no clock. Its caller gives the time, in milliseconds from the start of the
 * scenario, so it can run at any speed. One thread at a time uses a device. */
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

/* The script must outlive the device. The caller frees the device with sim_device_free(). */
struct sim_device *sim_device_new(const struct device_script *script);
void sim_device_free(struct sim_device *device);

/* Returns the device's address on the line, from 1 to 255. */
int sim_device_address(const struct sim_device *device);

/* Applies the events and writes that are due, and returns the device's state. Call this once for
 * each request, before reading or writing. */
enum sim_device_state sim_device_update(struct sim_device *device, int64_t now_ms);

/* An amount that is added to a number. Shifts form linked lists. */
struct sim_shift {
    const struct sim_slot *slot;
    const struct point *point;
    double offset;
    const struct sim_shift *next;
};

/* How a device differed, at some earlier time, from what it is at the start. */
struct sim_changes {
    const struct sim_shift *shifts;
    const struct event_effect **effects; /* a later one overrides an earlier one */
    size_t effect_count;
};

/* All that a client could learn from a device at one moment. */
struct sim_picture {
    enum sim_device_state state;
    const uint32_t *image; /* belongs to the device, and changes with it */
};

/* Shows the device at a time before the start, with drift and `while` reactions. The device must
 * not have been given to sim_device_update(). */
struct sim_picture sim_device_show_past(struct sim_device *device, int64_t now_ms,
                                        const struct sim_changes *changes);

/* What a readable point shows now, and whether every point in a list shows its value there. */
struct value sim_device_value(const struct sim_device *device, const struct sim_slot *slot,
                              const struct point *point);
bool sim_device_shows(const struct sim_device *device, const struct assignment *assignments);

/* Reads one cell into *raw (see base/address.h). *raw is zero unless the cell is live. */
enum sim_cell_status sim_device_read(const struct sim_device *device, struct address address,
                                     uint32_t *raw);

/* Writes `count` consecutive cells, either all of them or none. An accepted write takes effect
 * after the scenario's delay, unless the unit ignores writes. */
enum sim_write_result sim_device_write(struct sim_device *device, struct address first,
                                       const uint32_t *raw, size_t count);

#endif
