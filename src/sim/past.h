/* Plays what a scenario says of the time before its start, for one device. That past ends in the
 * values with which the scenario starts, whenever the start is. It reads no clock, and one thread
 * at a time uses it. */
#ifndef SIM_PAST_H
#define SIM_PAST_H

#include "sim/device.h"

struct sim_past;

/* The script must outlive the result, which the caller frees with sim_past_free(). */
struct sim_past *sim_past_new(const struct device_script *script, time_t start);
void sim_past_free(struct sim_past *past);

/* Moves on to `time`, which is later than that of the last step, and earlier than the start. The
 * picture is valid until the next step. */
struct sim_picture sim_past_step(struct sim_past *past, time_t time);

#endif
