/* Makes the history with which the demo opens, by recording a scenario's past a minute at a time.
 * Any one thread may run it, while the simulator serves the same scripts. */
#ifndef DEMO_PREFILL_H
#define DEMO_PREFILL_H

#include "demo/fast_recording.h"

#include <stdatomic.h>

struct prefill {
    struct simulated_site site;
    time_t from;
    time_t start; /* of the live scenario; the last step is a second earlier */
};

/* The `prefill` of a struct recorder_config, whose context must be a struct prefill. */
void prefill_write(void *context, struct history_writer *writer, const atomic_bool *stop);

#endif
