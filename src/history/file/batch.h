/* What a writer has collected and not yet committed. Private to this folder. */
#ifndef HISTORY_FILE_BATCH_H
#define HISTORY_FILE_BATCH_H

#include "history/file/block.h"
#include "history/file/dictionary.h"
#include "history/file/query.h"

/* One interval of one run: the unit in which samples are merged and deleted. */
struct run_interval {
    int64_t run, interval;
};

/* While an interval is being recorded, each flush adds a part to it, numbered from 1. Once it is
 * over, the parts are merged into part 0, which compresses better. */
struct batch_block {
    struct run_interval in;
    int64_t part;
    uint32_t unit;
    struct byte_writer data;
};

struct batch_event {
    struct event event;
    char name[SITE_NAME_SIZE];
    int64_t run;
};

/* Start from a zeroed struct. */
struct batch {
    struct run *runs; /* those that have begun or grown */
    size_t run_count;
    struct batch_block *blocks;
    size_t block_count, block_bytes;
    struct batch_event *events;
    size_t event_count;
    struct run_interval *to_merge;
    size_t merge_count;

    /* These are kept from one commit to the next. */
    struct dictionary dictionary;
    size_t committed_words;
    struct event *open_alarms;
    size_t open_alarm_count;
};

/* Adds the run, or updates it if it is the latest one. */
void batch_put_run(struct batch *batch, struct run run);

/* Encodes the samples as a block, and frees them. */
void batch_add_block(struct batch *batch, struct batch_block block, struct block_codec *codec,
                     struct sample_list *samples);
void batch_add_merge(struct batch *batch, struct run_interval interval);

void batch_add_event(struct batch *batch, const struct event *event, const char *name, int64_t run);

/* Brings the open alarms up to date with the event. */
void batch_track_alarm(struct batch *batch, const struct event *event);

/* Drops the runs and their blocks. */
void batch_drop_samples(struct batch *batch);

/* Drops all that a commit has written. */
void batch_committed(struct batch *batch);
void batch_free(struct batch *batch);

#endif
