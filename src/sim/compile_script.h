/* Compiles a scenario into the script of one device, and checks it against the map. Any thread may
 * call this function. */
#ifndef SIM_COMPILE_SCRIPT_H
#define SIM_COMPILE_SCRIPT_H

#include "sim/device_script.h"

/* Compiles the script of the device at `address`. The script is allocated in `arena`, and the
 * scenario must outlive it. Returns NULL on failure. */
const struct device_script *compile_script(const struct scenario *scenario, int address,
                                           struct arena *arena, struct error *error);

#endif
