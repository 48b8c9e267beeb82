/* A block holds samples of one unit from one interval of two hours, packed by series and compressed
 * with zlib, whose checksum also shows damage. The first block of an interval begins with the value
 * that each series had by then, so an interval can be read or deleted by itself.
 *
 * Any thread may call these functions on a list and a codec that no other thread is using. */
#ifndef HISTORY_FILE_BLOCK_H
#define HISTORY_FILE_BLOCK_H

#include "base/bytes.h"
#include "history/file/sample_list.h"

#include <time.h>

#define INTERVAL_SECONDS 7200

/* Intervals are numbered from the Unix epoch. */
int64_t interval_of(time_t time);
time_t interval_start(int64_t interval);

/* Keys are numbers in the file's dictionary, which has fewer entries than this. */
#define BLOCK_KEY_LIMIT (1U << 20)

/* Holds zlib's state, which costs more to set up than a block does to compress. */
struct block_codec;

struct block_codec *block_codec_new(void);
void block_codec_free(struct block_codec *codec);

/* Appends a block to `out`. Each series must be in order of time. The list is reordered. */
void block_encode(struct block_codec *codec, struct sample_list *list, struct byte_writer *out);

/* Is asked once for each series of a block whether to decode it. It may replace the key. */
struct series_choice {
    bool (*choose)(void *context, uint32_t *key);
    void *context;
};

/* Appends a block's samples to the list, series by series; all of them if `choice` is NULL. If the
 * block is damaged, it returns false and appends nothing. */
bool block_decode(struct block_codec *codec, const uint8_t *data, size_t size,
                  const struct series_choice *choice, struct sample_list *list);

#endif
