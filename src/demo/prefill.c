#include "demo/prefill.h"

#include "sim/past.h"

#define STEP_SECONDS 60
#define FLUSH_BYTES ((size_t)256 << 10)

/* Steps fall on whole minutes, so that an event at 03:02 is recorded at 03:02. */
static time_t next_step(time_t time, time_t last)
{
    time_t next = time - time % STEP_SECONDS + STEP_SECONDS;
    return time < last && next > last ? last : next;
}

void prefill_write(void *context, struct history_writer *writer, const atomic_bool *stop)
{
    const struct prefill *prefill = context;
    const struct simulated_site *site = &prefill->site;
    struct fast_recording *recording = fast_recording_new(site, writer);
    struct sim_past *pasts[SCENARIO_MAX_DEVICES];
    struct sim_picture pictures[SCENARIO_MAX_DEVICES];
    for (size_t i = 0; i < site->device_count; i++)
        pasts[i] = sim_past_new(site->scripts[i], prefill->start);

    /* If the file cannot be written, the recorder's own next flush gives the warning. */
    bool written = true;
    time_t last = prefill->start - 1;
    for (time_t time = prefill->from; time <= last && written && !atomic_load(stop);
         time = next_step(time, last)) {
        struct error ignored;
        for (size_t i = 0; i < site->device_count; i++)
            pictures[i] = sim_past_step(pasts[i], time);
        fast_recording_step(recording, time, pictures);
        if (history_writer_pending(writer) >= FLUSH_BYTES)
            written = history_writer_flush(writer, &ignored);
    }

    for (size_t i = 0; i < site->device_count; i++)
        sim_past_free(pasts[i]);
    fast_recording_free(recording);
}
