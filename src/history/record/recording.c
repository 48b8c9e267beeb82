#include "history/record/recording.h"

#include "base/text.h"
#include "history/record/earlier_alarms.h"
#include "history/record/sampler.h"
#include "site/missing.h"
#include "site/unit_id.h"

#include <stdlib.h>
#include <string.h>

#define MEASURE_EVERY_SECONDS 60

/* The wall clock has jumped if it moves by this much more or less than the time that has passed.
 * After a smaller step back, samples keep the time that has been reached. */
#define JUMP_SECONDS 10

/* A recording goes on in a run of its writer that has ended at most this long ago. */
#define JOIN_SECONDS 120

/* Samples are dated back to an event of at most this age. */
#define EVENT_LAG_SECONDS 2

struct recording {
    struct history_writer *writer;
    int64_t pause_ms;
    struct sampler *samplers; /* one for each device; NULL until the site is first observed */
    size_t device_count;
    struct earlier_alarms earlier;
    time_t observed_time;
    int64_t observed_ms;
    time_t measured_minute;
};

struct recording *recording_new(struct history_writer *writer, int64_t pause_ms)
{
    struct recording *recording = memory_new(1, sizeof *recording);
    recording->writer = writer;
    recording->pause_ms = pause_ms;
    struct earlier_alarms *earlier = &recording->earlier;
    const struct event *open = history_writer_open_alarms(writer, &earlier->count);
    earlier->events = memory_new(earlier->count, sizeof *open);
    if (earlier->count)
        memcpy(earlier->events, open, earlier->count * sizeof *open);
    return recording;
}

static void reset_samplers(struct recording *recording)
{
    for (size_t d = 0; d < recording->device_count; d++)
        sampler_free(&recording->samplers[d]);
}

void recording_free(struct recording *recording)
{
    reset_samplers(recording);
    free(recording->samplers);
    free(recording->earlier.events);
    free(recording);
}

const char *recording_unit_name(const struct site *site, const char *id)
{
    size_t device, unit;
    struct error absent;
    if (site_find_unit(site, id, &device, &unit, &absent))
        return site->devices[device].units[unit].name;
    for (const struct missing_unit *missing = site->missing;
         missing < site->missing + site->missing_count; missing++) {
        char missing_id[SITE_ID_SIZE];
        text_format(missing_id, sizeof missing_id, "%s%s",
                    site->devices[missing->alarm.device].prefix, missing->id);
        if (strcmp(id, missing_id) == 0)
            return missing->who.text;
    }
    return "";
}

static bool is_unbroken(const struct recording *recording, const struct site *site)
{
    int64_t passed_ms = site->now_ms - recording->observed_ms;
    int64_t jump = (int64_t)site->time - recording->observed_time - passed_ms / 1000;
    return passed_ms <= recording->pause_ms && jump <= JUMP_SECONDS && jump >= -JUMP_SECONDS;
}

/* An event is seen a moment after it happened. Dating the samples back to it makes the site at the
 * time of the event show what the event says. */
static time_t sample_time(const struct site *site, const struct event *events, size_t event_count)
{
    for (size_t i = 0; i < event_count; i++) {
        if (events[i].time <= site->time && events[i].time >= site->time - EVENT_LAG_SECONDS)
            return events[i].time;
    }
    return site->time;
}

/* Returns whether a run has begun. A run that the writer is still in, from another recording, is
 * begun again in place, so that it shows no gap. */
static bool follow_clock(struct recording *recording, const struct site *site, time_t time)
{
    bool first = !recording->samplers, begins = first || !is_unbroken(recording, site);
    time_t reached;
    if (first && history_writer_run_time(recording->writer, &reached) && time >= reached &&
        time - reached <= JOIN_SECONDS) {
        history_writer_advance(recording->writer, time);
        history_writer_forget(recording->writer);
    } else if (begins) {
        history_writer_begin_run(recording->writer, time, false);
    } else {
        history_writer_advance(recording->writer, time);
    }
    recording->observed_time = site->time;
    recording->observed_ms = site->now_ms;
    return begins;
}

static bool record_events(struct recording *recording, const struct site *site,
                          const struct event *events, size_t event_count)
{
    size_t recorded = 0;
    for (size_t i = 0; i < event_count; i++) {
        const struct event *event = &events[i];
        if (earlier_alarms_settle(&recording->earlier, event))
            continue;
        history_writer_add_event(recording->writer, event, recording_unit_name(site, event->unit));
        recorded++;
    }
    for (struct event end; earlier_alarms_take_ended(&recording->earlier, site, &end); recorded++)
        history_writer_add_event(recording->writer, &end, recording_unit_name(site, end.unit));
    return recorded > 0;
}

bool recording_observe(struct recording *recording, const struct site *site,
                       const struct event *events, size_t event_count)
{
    time_t time = sample_time(site, events, event_count), minute = time / MEASURE_EVERY_SECONDS;
    bool begun = follow_clock(recording, site, time);
    if (begun)
        reset_samplers(recording);
    if (!recording->samplers) {
        recording->device_count = site->device_count;
        recording->samplers = memory_new(site->device_count, sizeof *recording->samplers);
    }
    bool measure = begun || minute > recording->measured_minute;
    if (measure)
        recording->measured_minute = minute;
    for (size_t d = 0; d < recording->device_count; d++)
        sampler_update(&recording->samplers[d], recording->writer, site, &site->devices[d],
                       measure);
    history_writer_advance(recording->writer, site->time);
    return record_events(recording, site, events, event_count) || begun;
}
