/* Compiles a scenario's `events` and `reactions` into a device script. This header is private to
 * compile_script.c. */
#ifndef SIM_COMPILE_EVENTS_H
#define SIM_COMPILE_EVENTS_H

#include "sim/scenario_entry.h"

/* The script's units must already be in their slots. */
bool compile_events_and_reactions(struct scenario_entry context);

#endif
