/* Compiles a scenario's `events` and `reactions` into a device script. This header is private to
 * compile_script.c and compile_past.c. */
#ifndef SIM_COMPILE_EVENTS_H
#define SIM_COMPILE_EVENTS_H

#include "sim/scenario_entry.h"

/* The script's units must already be in their slots. */
bool compile_events_and_reactions(struct scenario_entry context);

/* Reads an event's `id`, `set`, `absent` and `device` into a zeroed effect. */
bool compile_event_effect(const struct scenario_entry *entry, struct event_effect *effect);

#endif
