/* Writes and reads the binary formats of our own. An integer takes one byte for each seven bits,
 * lowest first, so the bytes are the same on every machine. One thread uses a writer or a
 * reader. */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from a zeroed struct, and free() the data. */
struct byte_writer {
    uint8_t *data;
    size_t size, capacity;
};

void bytes_put(struct byte_writer *writer, const void *data, size_t size);
void bytes_put_unsigned(struct byte_writer *writer, uint64_t number);
void bytes_put_signed(struct byte_writer *writer, int64_t number);
void bytes_put_text(struct byte_writer *writer, const char *text);

/* A read that runs out of data or is out of range sets `failed`. It and all later reads then give
 * the lowest allowed number, or leave an empty result. So a caller needs to test `failed` only
 * before it relies on what it has read. */
struct byte_reader {
    const uint8_t *data;
    size_t left;
    bool failed;
};

void bytes_get(struct byte_reader *reader, void *out, size_t size);

/* The part of bytes_get_unsigned() that is not inline. */
uint64_t bytes_get_long_unsigned(struct byte_reader *reader, uint64_t max);

/* These two are inline, because a month of history has tens of millions of one-byte numbers. */
static inline uint64_t bytes_get_unsigned(struct byte_reader *reader, uint64_t max)
{
    if (reader->failed || !reader->left || *reader->data > INT8_MAX || *reader->data > max)
        return bytes_get_long_unsigned(reader, max);
    reader->left--;
    return *reader->data++;
}

static inline int64_t bytes_get_signed(struct byte_reader *reader, int64_t min, int64_t max)
{
    uint64_t bits = bytes_get_unsigned(reader, UINT64_MAX);
    int64_t number = (int64_t)(bits >> 1) ^ -(int64_t)(bits & 1);
    reader->failed |= number < min || number > max;
    return reader->failed ? min : number;
}

/* Skips numbers of either kind. */
void bytes_skip_numbers(struct byte_reader *reader, size_t count);

/* Skips up to `most` numbers while they are zero, and returns how many. */
size_t bytes_skip_zeros(struct byte_reader *reader, size_t most);

/* Fails unless the text fits, with its terminator, in `size` bytes. */
void bytes_get_text(struct byte_reader *reader, char *out, size_t size);

/* The same, and makes the text safe to print, as text_clean() does. */
void bytes_get_clean_text(struct byte_reader *reader, char *out, size_t size);

#endif
