/* Compiles a scenario's `past_events` and `past_values` into a device script. This header is
 * private to compile_script.c. */
#ifndef SIM_COMPILE_PAST_H
#define SIM_COMPILE_PAST_H

#include "sim/scenario_entry.h"

/* The script's units must already have their values. */
bool compile_past(struct scenario_entry context);

#endif
