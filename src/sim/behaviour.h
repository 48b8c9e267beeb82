/* Compiles what happens to a script's units: its events and reactions. */
#ifndef SIM_BEHAVIOUR_H
#define SIM_BEHAVIOUR_H

#include "sim/entry.h"

/* The units must be in place. */
bool behaviour_compile(struct entry context);

#endif
