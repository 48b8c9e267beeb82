/* A block is the size of its contents, followed by those contents as a zlib stream. The contents
 * are the number of samples and then four columns: key, second, flags and value. Keys, seconds and
 * numbers are stored as the difference from the sample before, so most columns are long repeats. */
#include "history/file/block.h"

#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#define MAX_CONTENTS ((size_t)64 << 20)
#define MAX_RATIO 1032 /* the most that zlib can compress */

/* A window of 4 KiB and a small hash table suit blocks of a few kilobytes. */
#define WINDOW_BITS 12
#define MEMORY_LEVEL 4

enum {
    FLAG_STATE = 3,
    FLAG_TEXT = 4,
    FLAG_CARRIED = 8,
    FLAG_ALL = 15,
};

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

static void reserve(struct sample_list *list, size_t more)
{
    if (list->count + more <= list->capacity)
        return;
    list->capacity = list->count + list->count / 2 + more + 8;
    list->items = memory_resize(list->items, list->capacity, sizeof *list->items);
}

void sample_list_add(struct sample_list *list, struct timed_sample sample)
{
    reserve(list, 1);
    if (sample.sample.text)
        sample.sample.text = arena_strdup(&list->texts, sample.sample.text);
    list->items[list->count++] = sample;
}

void sample_list_free(struct sample_list *list)
{
    free(list->items);
    arena_free(&list->texts);
    *list = (struct sample_list){0};
}

static uint32_t sort_value(const struct timed_sample *sample, bool by_key)
{
    return by_key ? sample->key : sample->second;
}

/* A counting sort, because it is stable and the values are small. */
static void sort(struct sample_list *list, bool by_key)
{
    uint32_t largest = 0;
    for (size_t i = 0; i < list->count; i++) {
        uint32_t value = sort_value(&list->items[i], by_key);
        largest = value > largest ? value : largest;
    }
    size_t *starts = memory_new(largest + 2, sizeof *starts);
    for (size_t i = 0; i < list->count; i++)
        starts[sort_value(&list->items[i], by_key) + 1]++;
    for (size_t value = 1; value <= largest; value++)
        starts[value] += starts[value - 1];
    struct timed_sample *sorted = memory_resize(NULL, list->count, sizeof *sorted);
    for (size_t i = 0; i < list->count; i++)
        sorted[starts[sort_value(&list->items[i], by_key)]++] = list->items[i];
    free(starts);
    free(list->items);
    list->items = sorted;
    list->capacity = list->count;
}

void sample_list_sort_by_time(struct sample_list *list)
{
    sort(list, false);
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

/* The sample that differences are taken from: the one before in the series, or else zeros. */
static const struct timed_sample *base_of(const struct timed_sample *items, size_t index)
{
    static const struct timed_sample zeros;
    return index && items[index - 1].key == items[index].key ? &items[index - 1] : &zeros;
}

static bool has_value(const struct sample *sample)
{
    return sample->state == SAMPLE_FRESH || sample->state == SAMPLE_STALE;
}

static void put_columns(const struct timed_sample *items, size_t count, struct byte_writer *out)
{
    bytes_put_unsigned(out, count);
    for (size_t i = 0; i < count; i++)
        bytes_put_unsigned(out, items[i].key - (i ? items[i - 1].key : 0));
    for (size_t i = 0; i < count; i++)
        bytes_put_unsigned(out, (uint16_t)(items[i].second - base_of(items, i)->second));
    for (size_t i = 0; i < count; i++)
        bytes_put_unsigned(out, items[i].sample.state | (items[i].sample.text ? FLAG_TEXT : 0) |
                                    (items[i].carried ? FLAG_CARRIED : 0));
    for (size_t i = 0; i < count; i++) {
        const struct sample *sample = &items[i].sample;
        if (sample->text)
            bytes_put_text(out, sample->text);
        else if (has_value(sample))
            bytes_put_signed(out, (int64_t)sample->number - base_of(items, i)->sample.number);
    }
}

void block_encode(struct block_codec *codec, struct sample_list *list, struct byte_writer *out)
{
    struct byte_writer contents = {0};
    sort(list, true);
    put_columns(list->items, list->count, &contents);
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

static void get_values(struct byte_reader *in, struct timed_sample *items, size_t count,
                       struct arena *texts)
{
    for (size_t i = 0; i < count && !in->failed; i++) {
        struct sample *sample = &items[i].sample;
        int64_t base = base_of(items, i)->sample.number;
        if (sample->text) {
            char text[SAMPLE_TEXT_SIZE];
            bytes_get_text(in, text, sizeof text);
            sample->text = arena_strdup(texts, text);
        } else if (has_value(sample)) {
            sample->number = (uint32_t)(base + bytes_get_signed(in, -base, UINT32_MAX - base));
        }
    }
}

static bool get_columns(struct byte_reader *in, struct sample_list *list)
{
    size_t count = (size_t)bytes_get_unsigned(in, in->left / 3); /* each takes 3 bytes or more */
    if (!count)
        return false;
    reserve(list, count);
    struct timed_sample *items = list->items + list->count;
    uint32_t key = 0;
    for (size_t i = 0; i < count; i++) {
        key += (uint32_t)bytes_get_unsigned(in, BLOCK_KEY_LIMIT - 1 - key);
        items[i] = (struct timed_sample){.key = key};
    }
    for (size_t i = 0; i < count; i++) {
        unsigned base = base_of(items, i)->second;
        items[i].second = (uint16_t)(base + bytes_get_unsigned(in, INTERVAL_SECONDS - 1 - base));
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t flags = bytes_get_unsigned(in, FLAG_ALL);
        items[i].sample.state = (enum sample_state)(flags & FLAG_STATE);
        items[i].sample.text = flags & FLAG_TEXT ? "" : NULL;
        items[i].carried = flags & FLAG_CARRIED;
    }
    get_values(in, items, count, &list->texts);
    if (in->failed || in->left)
        return false;
    list->count += count;
    return true;
}

bool block_decode(struct block_codec *codec, const uint8_t *data, size_t size,
                  struct sample_list *list)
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
    bool whole = inflate(stream, Z_FINISH) == Z_STREAM_END && !stream->avail_out &&
                 get_columns(&(struct byte_reader){contents, contents_size, false}, list);
    free(contents);
    return whole;
}
