/* A block holds samples of one unit from one interval of two hours, packed by series and compressed
 * with zlib, whose checksum also shows damage. The first block of an interval begins with the value
 * that each series had by then, so an interval can be read or deleted by itself.
 *
 * Any thread may call these functions on a list or a codec that no other thread is using. */
#ifndef HISTORY_FILE_BLOCK_H
#define HISTORY_FILE_BLOCK_H

#include "base/bytes.h"
#include "base/memory.h"
#include "history/file/sample.h"

#include <time.h>

#define INTERVAL_SECONDS 7200

/* Intervals are numbered from the Unix epoch. */
int64_t interval_of(time_t time);
time_t interval_start(int64_t interval);

/* Keys are numbers in the file's dictionary, which has fewer entries than this. */
#define BLOCK_KEY_LIMIT (1U << 20)

struct timed_sample {
    struct sample sample;
    uint32_t key;
    uint16_t second; /* within the interval */
    bool carried;    /* it only repeats, at the start of an interval, what was recorded before */
};

/* Start from a zeroed struct. */
struct sample_list {
    struct timed_sample *items;
    size_t count, capacity;
    struct arena texts;
};

/* Copies the sample's text too. */
void sample_list_add(struct sample_list *list, struct timed_sample sample);
void sample_list_free(struct sample_list *list);

/* Sorts by time. Samples of the same second keep their order. */
void sample_list_sort_by_time(struct sample_list *list);

/* Holds zlib's state, which costs more to set up than a block does to compress. */
struct block_codec;

struct block_codec *block_codec_new(void);
void block_codec_free(struct block_codec *codec);

/* Appends a block to `out`. Each series must be in order of time. The list is reordered. */
void block_encode(struct block_codec *codec, struct sample_list *list, struct byte_writer *out);

/* Appends a block's samples to the list, series by series. If the block is damaged, it returns
 * false and appends nothing. */
bool block_decode(struct block_codec *codec, const uint8_t *data, size_t size,
                  struct sample_list *list);

#endif
