/* Makes the events of an import, in the words of live ones. They compare a value only with the
 * known value just before it, so none spans a gap. The writer's thread calls these functions. */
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

#endif
