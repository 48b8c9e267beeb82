/* Reads and writes BACnet's tagged encoding (ASHRAE 135, clause 20.2) through a cursor over the
 * caller's buffer. Any thread may call these functions.
 *
 * A cursor that passes the end of its buffer or meets the wrong tag is marked `bad`, and returns
 * zeros from then on. Callers therefore check for errors once, when they have finished. */
#ifndef LINK_BACNET_TAG_H
#define LINK_BACNET_TAG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A tag is a byte with the tag number in the high four bits, followed by the class bit. These are
 * the application tags. */
enum {
    TAG_NULL = 0x00,
    TAG_UNSIGNED = 0x20,
    TAG_REAL = 0x40,
    TAG_BITS = 0x80,
    TAG_ENUMERATED = 0x90,
    TAG_OBJECT = 0xC0,
};

#define TAG_CONTEXT(number) ((number) << 4 | 0x08)

struct tag_writer {
    uint8_t *at, *end;
    bool bad;
};

struct tag_reader {
    const uint8_t *at, *end;
    bool bad;
};

/* Untagged bytes, most significant first. For a value, `size` is at most 4. */
void tag_put_bytes(struct tag_writer *out, uint32_t value, size_t size);
uint32_t tag_get_bytes(struct tag_reader *in, size_t size);
void tag_skip_bytes(struct tag_reader *in, size_t size);

/* An unsigned or enumerated value, in as few bytes as it needs. */
void tag_put_number(struct tag_writer *out, int tag, uint32_t value);
uint32_t tag_get_number(struct tag_reader *in, int tag);

/* A real or an object identifier: always four bytes. */
void tag_put_fixed(struct tag_writer *out, int tag, uint32_t value);
uint32_t tag_get_fixed(struct tag_reader *in, int tag);

/* The first four bits of a bit string, in the high half of a byte. */
void tag_put_flags(struct tag_writer *out, uint32_t flags);
uint32_t tag_get_flags(struct tag_reader *in);

/* The opening and closing tags around a constructed value, given by their context number. */
void tag_put_open(struct tag_writer *out, int number);
void tag_put_close(struct tag_writer *out, int number);
void tag_get_open(struct tag_reader *in, int number);
void tag_get_close(struct tag_reader *in, int number);

/* These test the next tag without consuming it. All return false if the cursor is bad or at the
 * end. */
bool tag_more(const struct tag_reader *in);
bool tag_at(const struct tag_reader *in, int tag); /* with one to four bytes of content */
bool tag_at_flags(const struct tag_reader *in);
bool tag_at_null(const struct tag_reader *in);
bool tag_at_open(const struct tag_reader *in, int number);
bool tag_at_close(const struct tag_reader *in, int number);

/* Skips one value of any type and any depth of nesting. */
void tag_skip_value(struct tag_reader *in);

#endif
