/* Makes the events of an import, in the words of live ones. A setting is compared only with the
 * known value just before it, so no change spans a gap. An alarm stays raised while its value is
 * unknown, until it is seen to have ended. The writer's thread calls these functions. */
#ifndef HISTORY_IMPORT_EVENTS_H
#define HISTORY_IMPORT_EVENTS_H

#include "history/file/writer.h"
#include "history/import/roster.h"

/* Adds an event if the series is a setting that has changed. */
void import_events_of_setting(struct history_writer *writer, const struct site *site,
                              const struct log_series *series, const struct value *before,
                              const struct value *after);

/* Derives a device's alarms from its values, and adds an event for each that has been raised or has
 * cleared. */
void import_events_of_alarms(struct history_writer *writer, struct store *store,
                             const struct roster *roster, size_t device_index);

/* Adds the event that a unit's values are unknown from `time`, while other units go on. */
void import_events_of_gap(struct history_writer *writer, const struct site *site,
                          const struct log_unit *unit, time_t time);

/* Takes the alarms that these events of the history began as raised already. */
void import_events_carry_over(struct roster *roster, const struct event *open, size_t count);

#endif
