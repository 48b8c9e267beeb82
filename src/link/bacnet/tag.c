#include "link/bacnet/tag.h"

/* The parts of a tag's first byte. */
enum {
    NUMBER_BITS = 0xF0, /* if all are set, the tag number is in the next byte */
    CONTEXT_BIT = 0x08,
    LENGTH_BITS = 0x07,
    LENGTH_FOLLOWS = 5,
    OPENING = CONTEXT_BIT | 6,
    CLOSING = CONTEXT_BIT | 7,
    BOOLEAN = 0x10, /* this tag has its value in the length bits */
};

void tag_put_bytes(struct tag_writer *out, uint32_t value, size_t size)
{
    if ((size_t)(out->end - out->at) < size)
        out->bad = true;
    while (!out->bad && size--)
        *out->at++ = (uint8_t)(value >> 8 * size);
}

void tag_skip_bytes(struct tag_reader *in, size_t size)
{
    if ((size_t)(in->end - in->at) < size)
        in->bad = true;
    if (!in->bad)
        in->at += size;
}

uint32_t tag_get_bytes(struct tag_reader *in, size_t size)
{
    const uint8_t *byte = in->at;
    uint32_t value = 0;
    tag_skip_bytes(in, size);
    while (byte < in->at)
        value = value << 8 | *byte++;
    return value;
}

static void put_tagged(struct tag_writer *out, int tag, uint32_t value, uint32_t size)
{
    tag_put_bytes(out, (uint32_t)tag | size, 1);
    tag_put_bytes(out, value, size);
}

static void expect(struct tag_reader *in, int byte)
{
    if (tag_get_bytes(in, 1) != (uint32_t)byte)
        in->bad = true;
}

void tag_put_number(struct tag_writer *out, int tag, uint32_t value)
{
    uint32_t size = 1;
    while (size < 4 && value >> 8 * size)
        size++;
    put_tagged(out, tag, value, size);
}

uint32_t tag_get_number(struct tag_reader *in, int tag)
{
    if (!tag_at(in, tag))
        in->bad = true;
    return tag_get_bytes(in, tag_get_bytes(in, 1) & LENGTH_BITS);
}

void tag_put_fixed(struct tag_writer *out, int tag, uint32_t value)
{
    put_tagged(out, tag, value, 4);
}

uint32_t tag_get_fixed(struct tag_reader *in, int tag)
{
    expect(in, tag | 4);
    return tag_get_bytes(in, 4);
}

/* The content of a bit string begins with the number of unused bits in its last byte. */
void tag_put_flags(struct tag_writer *out, uint32_t flags)
{
    put_tagged(out, TAG_BITS, 4 << 8 | flags, 2);
}

uint32_t tag_get_flags(struct tag_reader *in)
{
    if (!tag_at_flags(in)) {
        in->bad = true;
        return 0;
    }
    uint32_t size = tag_get_bytes(in, 1) & LENGTH_BITS;
    uint32_t flags = tag_get_bytes(in, 2) & 0xF0u;
    tag_skip_bytes(in, size - 2);
    return flags;
}

void tag_put_open(struct tag_writer *out, int number)
{
    tag_put_bytes(out, (uint32_t)(number << 4 | OPENING), 1);
}

void tag_put_close(struct tag_writer *out, int number)
{
    tag_put_bytes(out, (uint32_t)(number << 4 | CLOSING), 1);
}

void tag_get_open(struct tag_reader *in, int number)
{
    expect(in, number << 4 | OPENING);
}

void tag_get_close(struct tag_reader *in, int number)
{
    expect(in, number << 4 | CLOSING);
}

bool tag_more(const struct tag_reader *in)
{
    return !in->bad && in->at < in->end;
}

bool tag_at(const struct tag_reader *in, int tag)
{
    return tag_more(in) && *in->at > tag && *in->at <= tag + 4;
}

bool tag_at_flags(const struct tag_reader *in)
{
    return tag_at(in, TAG_BITS) && (*in->at & LENGTH_BITS) > 1;
}

bool tag_at_null(const struct tag_reader *in)
{
    return tag_more(in) && *in->at == TAG_NULL;
}

bool tag_at_open(const struct tag_reader *in, int number)
{
    return tag_more(in) && *in->at == (number << 4 | OPENING);
}

bool tag_at_close(const struct tag_reader *in, int number)
{
    return tag_more(in) && *in->at == (number << 4 | CLOSING);
}

static uint32_t get_length(struct tag_reader *in, uint32_t first)
{
    if ((first & (NUMBER_BITS | CONTEXT_BIT)) == BOOLEAN)
        return 0;
    if ((first & LENGTH_BITS) != LENGTH_FOLLOWS)
        return first & LENGTH_BITS;
    uint32_t length = tag_get_bytes(in, 1);
    return length < 254 ? length : tag_get_bytes(in, length == 254 ? 2 : 4);
}

void tag_skip_value(struct tag_reader *in)
{
    int depth = 0;
    do {
        uint32_t first = tag_get_bytes(in, 1);
        uint32_t form = first & ~(uint32_t)NUMBER_BITS;
        if ((first & NUMBER_BITS) == NUMBER_BITS)
            tag_skip_bytes(in, 1);
        if (form == OPENING)
            depth++;
        else if (form == CLOSING)
            depth--;
        else
            tag_skip_bytes(in, get_length(in, first));
    } while (depth > 0 && !in->bad);
    if (depth < 0)
        in->bad = true;
}
