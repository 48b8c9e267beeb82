/* Writes what a site consists of, and raw values, as the series of history/file/sample.h. The
 * thread that uses the writer calls these functions. */
#ifndef HISTORY_RECORD_DESCRIBE_H
#define HISTORY_RECORD_DESCRIBE_H

#include "history/file/writer.h"

/* Writes the series of a device itself, where they have changed. */
void describe_device(struct history_writer *writer, const struct site *site,
                     const struct device *device);

/* Writes a present unit's kind and name, where they have changed. */
void describe_unit(struct history_writer *writer, const struct device *device,
                   const struct unit *unit);

/* The sample for what the unit's cells hold for a point. It is stale only if its read is overdue.
 * A text is put in `text`. */
struct sample describe_point(const struct site *site, const struct device *device,
                             const struct unit *unit, const struct point *point,
                             char text[VALUE_TEXT_SIZE]);

#endif
