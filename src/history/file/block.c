/* A block is the size of its contents, followed by those contents as a zlib stream. */
#include "history/file/block.h"

#include "history/file/block_columns.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

#define MAX_CONTENTS ((size_t)64 << 20)
#define MAX_RATIO 1032 /* the most that zlib can compress */

/* A window of 4 KiB and a small hash table suit blocks of a few kilobytes. */
#define WINDOW_BITS 12
#define MEMORY_LEVEL 4

struct block_codec {
    z_stream deflater, inflater; /* each is set up when it is first used */
};

int64_t interval_of(time_t time)
{
    return time / INTERVAL_SECONDS - (time % INTERVAL_SECONDS < 0);
}

time_t interval_start(int64_t interval)
{
    return (time_t)(interval * INTERVAL_SECONDS);
}

struct block_codec *block_codec_new(void)
{
    return memory_new(1, sizeof(struct block_codec));
}

void block_codec_free(struct block_codec *codec)
{
    deflateEnd(&codec->deflater);
    inflateEnd(&codec->inflater);
    free(codec);
}

void block_encode(struct block_codec *codec, struct sample_list *list, struct byte_writer *out)
{
    struct byte_writer contents = {0};
    sample_list_sort_by_key(list);
    block_columns_put(list->items, list->count, &contents);
    bytes_put_unsigned(out, contents.size);

    z_stream *stream = &codec->deflater;
    if (deflateReset(stream) != Z_OK &&
        deflateInit2(stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, WINDOW_BITS, MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        abort(); /* out of memory */
    stream->next_in = contents.data;
    stream->avail_in = (uInt)contents.size;
    for (int result = Z_OK; result == Z_OK;) {
        uint8_t chunk[4096];
        stream->next_out = chunk;
        stream->avail_out = sizeof chunk;
        result = deflate(stream, Z_FINISH);
        bytes_put(out, chunk, sizeof chunk - stream->avail_out);
    }
    free(contents.data);
}

bool block_decode(struct block_codec *codec, const uint8_t *data, size_t size,
                  const struct series_choice *choice, struct sample_list *list)
{
    struct byte_reader in = {data, size, false};
    size_t contents_size = (size_t)bytes_get_unsigned(&in, MAX_CONTENTS);
    if (!contents_size || contents_size / MAX_RATIO > size)
        return false;
    z_stream *stream = &codec->inflater;
    if (inflateReset(stream) != Z_OK && inflateInit(stream) != Z_OK)
        abort(); /* out of memory */
    uint8_t *contents = memory_resize(NULL, contents_size, 1);
    stream->next_in = in.data;
    stream->avail_in = (uInt)in.left;
    stream->next_out = contents;
    stream->avail_out = (uInt)contents_size;
    size_t count = list->count;
    bool whole =
        inflate(stream, Z_FINISH) == Z_STREAM_END && !stream->avail_out &&
        block_columns_get((struct byte_reader){contents, contents_size, false}, choice, list);
    if (!whole)
        list->count = count;
    free(contents);
    return whole;
}
