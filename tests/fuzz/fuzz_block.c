/* Fuzzes the decoder of a history's blocks. Each input is tried as a block, and as the contents of
 * one, because few random bytes would pass zlib's checksum. What decodes must survive being encoded
 * and decoded again. */
#include "fuzz.h"
#include "history/file/block.h"

#include <zlib.h>

static bool same_sample(const struct timed_sample *a, const struct timed_sample *b)
{
    return a->key == b->key && a->second == b->second && a->carried == b->carried &&
           a->sample.state == b->sample.state && a->sample.number == b->sample.number &&
           strcmp(a->sample.text ? a->sample.text : "", b->sample.text ? b->sample.text : "") == 0;
}

static void try_block(struct block_codec *codec, const uint8_t *data, size_t size)
{
    struct sample_list list = {0}, again = {0};
    struct byte_writer block = {0};
    if (block_decode(codec, data, size, NULL, &list)) {
        block_encode(codec, &list, &block);
        if (!block_decode(codec, block.data, block.size, NULL, &again) || again.count != list.count)
            abort();
    }
    for (size_t i = 0; i < list.count; i++) {
        if (i >= again.count || !same_sample(&list.items[i], &again.items[i]) ||
            list.items[i].second >= INTERVAL_SECONDS)
            abort();
    }
    free(block.data);
    sample_list_free(&list);
    sample_list_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct block_codec *codec = block_codec_new();
    try_block(codec, data, size);

    uLongf packed_size = compressBound(size);
    uint8_t *packed = memory_new(packed_size, 1);
    struct byte_writer block = {0};
    compress2(packed, &packed_size, data, size, Z_NO_COMPRESSION);
    bytes_put_unsigned(&block, size);
    bytes_put(&block, packed, packed_size);
    try_block(codec, block.data, block.size);
    free(packed);
    free(block.data);
    block_codec_free(codec);
    return 0;
}
