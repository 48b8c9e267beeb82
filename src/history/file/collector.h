/* A writer's series: the last sample of each, and the samples that are in no block yet. Private to
 * this folder. */
#ifndef HISTORY_FILE_COLLECTOR_H
#define HISTORY_FILE_COLLECTOR_H

#include "history/file/batch.h"

/* Start from a zeroed struct. */
struct collector {
    struct collected_series *series;
    size_t series_count;
    struct collected_unit *units;
    size_t unit_count;
    size_t sample_count; /* in no block yet */
};

/* Returns the index of the series, and adds it if it is new. The arguments are dictionary
 * numbers. */
size_t collector_series(struct collector *collector, uint32_t unit, uint32_t key);

bool collector_repeats(const struct collector *collector, size_t series, struct sample sample);
void collector_put(struct collector *collector, size_t series, uint16_t second,
                   struct sample sample);

/* Begins an interval: repeats the last sample of each series that is not unknown. */
void collector_carry(struct collector *collector, uint16_t second);

/* Makes every series unknown. */
void collector_forget(struct collector *collector);

/* Moves the samples into the batch, as one block for each unit. `like` gives the blocks' interval
 * and part. */
void collector_seal(struct collector *collector, struct batch *batch, struct batch_block like,
                    struct block_codec *codec);

void collector_free(struct collector *collector);

#endif
