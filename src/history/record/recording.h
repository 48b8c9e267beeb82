/* Turns a site that changes into a history. It decides what is written and when: settings and
 * alarms at every change, measurements once a minute, and a new run after a pause or a jump of the
 * clock. It reads no clock but the site's, so a simulation can run it at any speed.
 *
 * One thread at a time uses a recording. */
#ifndef HISTORY_RECORD_RECORDING_H
#define HISTORY_RECORD_RECORDING_H

#include "history/file/writer.h"

struct recording;

/* Borrows the writer, which the caller flushes. If the site is not observed for longer than
 * `pause_ms`, the time between is a gap. The caller frees the result with recording_free(). */
struct recording *recording_new(struct history_writer *writer, int64_t pause_ms);
void recording_free(struct recording *recording);

/* Records the site as it is at site->time, and the events that have led to that since the last
 * call. The site must keep the same devices. Returns whether an event was recorded, or a run has
 * begun. */
bool recording_observe(struct recording *recording, const struct site *site,
                       const struct event *events, size_t event_count);

/* The name of the unit with this full id, even if it is missing; or "". Points into the site. */
const char *recording_unit_name(const struct site *site, const char *id);

#endif
