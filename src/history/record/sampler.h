/* Writes the samples of one device as it changes: settings and alarms at every change, and
 * measurements when asked. Private to this folder. */
#ifndef HISTORY_RECORD_SAMPLER_H
#define HISTORY_RECORD_SAMPLER_H

#include "history/file/writer.h"

/* Start from a zeroed struct, and again for each run. */
struct sampler {
    const struct map *map;
    struct sampled_unit *units; /* one for each slot */
    size_t unit_count;
    size_t *missing; /* the KEY_MISSING series that are set */
    size_t missing_count;
};

void sampler_update(struct sampler *sampler, struct history_writer *writer, const struct site *site,
                    const struct device *device, bool measure);

/* Leaves the sampler zeroed. */
void sampler_free(struct sampler *sampler);

#endif
