/* Records simulated devices through a real store and a real recording, on the caller's clock. One
 * thread at a time uses it. */
#ifndef DEMO_FAST_RECORDING_H
#define DEMO_FAST_RECORDING_H

#include "history/file/writer.h"
#include "sim/device.h"
#include "site/names.h"

/* The devices of one scenario. */
struct simulated_site {
    const struct device_script *const *scripts;
    size_t device_count; /* from 1 to SCENARIO_MAX_DEVICES */
    const char *target;
    const struct names *names; /* may be NULL */
};

struct fast_recording;

/* Borrows what the site points to, and the writer, which the caller flushes. The caller frees the
 * result with fast_recording_free(). */
struct fast_recording *fast_recording_new(const struct simulated_site *site,
                                          struct history_writer *writer);
void fast_recording_free(struct fast_recording *recording);

/* Records one picture of each device at `time`, which must be later with each call. Returns whether
 * an event was recorded. */
bool fast_recording_step(struct fast_recording *recording, time_t time,
                         const struct sim_picture *pictures);

#endif
