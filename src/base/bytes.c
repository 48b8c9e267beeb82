#include "base/bytes.h"

#include "base/memory.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

#define MORE_FOLLOWS 0x80

void bytes_put(struct byte_writer *writer, const void *data, size_t size)
{
    if (size > writer->capacity - writer->size) {
        writer->capacity = 2 * (writer->size + size);
        writer->data = memory_resize(writer->data, writer->capacity, 1);
    }
    if (size)
        memcpy(writer->data + writer->size, data, size);
    writer->size += size;
}

void bytes_put_unsigned(struct byte_writer *writer, uint64_t number)
{
    uint8_t bytes[10];
    size_t count = 0;
    for (; number >= MORE_FOLLOWS; number >>= 7)
        bytes[count++] = (uint8_t)(number | MORE_FOLLOWS);
    bytes[count++] = (uint8_t)number;
    bytes_put(writer, bytes, count);
}

/* The sign goes in the lowest bit, so that a small negative number is short too. */
void bytes_put_signed(struct byte_writer *writer, int64_t number)
{
    uint64_t doubled = (uint64_t)number << 1;
    bytes_put_unsigned(writer, number < 0 ? ~doubled : doubled);
}

void bytes_put_text(struct byte_writer *writer, const char *text)
{
    bytes_put_unsigned(writer, strlen(text));
    bytes_put(writer, text, strlen(text));
}

void bytes_get(struct byte_reader *reader, void *out, size_t size)
{
    reader->failed |= size > reader->left;
    if (reader->failed) {
        memset(out, 0, size);
        return;
    }
    memcpy(out, reader->data, size);
    reader->data += size;
    reader->left -= size;
}

uint64_t bytes_get_long_unsigned(struct byte_reader *reader, uint64_t max)
{
    uint64_t number = 0;
    uint8_t byte = MORE_FOLLOWS;
    for (unsigned shift = 0; shift < 64 && (byte & MORE_FOLLOWS) && reader->left && !reader->failed;
         shift += 7) {
        byte = *reader->data++;
        reader->left--;
        number |= (uint64_t)(byte & ~MORE_FOLLOWS) << shift;
    }
    reader->failed |= (byte & MORE_FOLLOWS) || number > max;
    return reader->failed ? 0 : number;
}

static uint64_t next_eight(const uint8_t *data)
{
    uint64_t word;
    memcpy(&word, data, sizeof word);
    return word;
}

void bytes_skip_numbers(struct byte_reader *reader, size_t count)
{
    const uint64_t each_byte = UINT64_MAX / UINT8_MAX;
    size_t at = 0;
    for (; count >= 8 && reader->left - at >= 8; at += 8) {
        /* The product sums the bytes, which are 1 where a number ends, into the highest byte. */
        uint64_t ends = (~next_eight(reader->data + at) >> 7) & each_byte;
        count -= (size_t)(ends * each_byte >> 56);
    }
    for (; count && at < reader->left; at++)
        count -= !(reader->data[at] & MORE_FOLLOWS);
    *reader = (struct byte_reader){reader->data + at, reader->left - at, reader->failed || count};
}

size_t bytes_skip_zeros(struct byte_reader *reader, size_t most)
{
    size_t at = 0, end = most < reader->left ? most : reader->left;
    while (end - at >= 8 && !next_eight(reader->data + at))
        at += 8;
    while (at < end && !reader->data[at])
        at++;
    reader->data += at;
    reader->left -= at;
    return at;
}

void bytes_get_text(struct byte_reader *reader, char *out, size_t size)
{
    size_t length = (size_t)bytes_get_unsigned(reader, size - 1);
    bytes_get(reader, out, length);
    out[length] = '\0';
}

void bytes_get_clean_text(struct byte_reader *reader, char *out, size_t size)
{
    char *raw = memory_resize(NULL, size, 1);
    bytes_get_text(reader, raw, size);
    text_clean(out, size, raw);
    free(raw);
}
