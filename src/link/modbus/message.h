/* Builds, inspects and describes Modbus messages. A message is a request or reply without the RTU
 * CRC or the TCP header: a device address, a function code and the data.
 *
 * Throughout this folder, a reply matches a request if it has the device address, function and
 * length that the request calls for, or is an exception to that function. The answer to a request
 * is the reply that matches it and is accepted for it.
 *
 * These are pure functions, which any thread may call. */
#ifndef LINK_MODBUS_MESSAGE_H
#define LINK_MODBUS_MESSAGE_H

#include "link/common/types.h"

#include <modbus.h>

#define MESSAGE_MAX_SIZE (1 + MODBUS_MAX_PDU_LENGTH)
#define MESSAGE_EXCEPTION 0x80 /* set in the function code of an exception reply */

/* The positions of the fields in a message. */
enum {
    OFFSET_ADDRESS,
    OFFSET_FUNCTION,
    OFFSET_BYTE_COUNT,         /* in the reply to a read */
    OFFSET_EXCEPTION_CODE = 2, /* in an exception reply */
    OFFSET_START = 2,          /* in a request, or in the acknowledgement of a write */
    OFFSET_QUANTITY = 4,       /* in the same messages as OFFSET_START */
    /* Most requests end here. A multiple write continues with its byte count and data. */
    REQUEST_HEADER_SIZE = 6
};

struct message {
    uint8_t bytes[MESSAGE_MAX_SIZE];
    size_t size;
};

/* Reads a big-endian 16-bit number. */
unsigned message_word(const uint8_t *bytes);

bool message_equal(const struct message *a, const struct message *b);

/* Whether one Modbus request can read these cells, or, if `raw` is not NULL, write these values. */
bool message_can_hold(struct address first, size_t count, const uint32_t *raw);

/* These build a request, for cells that message_can_hold() accepts. A write always uses function 0F
 * or 10. Functions 05 and 06 are acknowledged by a copy of the request, which an echoing adapter
 * would supply even with no device present. */
struct message message_build_read(int address, struct address first, size_t count);
struct message message_build_write(int address, struct address first, size_t count,
                                   const uint32_t *raw);

/* The space that a function reads or writes, or SPACE_COUNT. */
enum space message_space(uint8_t function);

bool message_is_write(const struct message *request);

/* The number of data bytes that carry `count` cells for this function. */
size_t message_data_size(uint8_t function, size_t count);

/* The size of the answer to a request, assuming that the answer is not an exception. */
size_t message_answer_size(const struct message *request);

/* Whether `size` bytes could be the answer to a request, or the start of that answer. */
bool message_begins_answer(const struct message *request, const uint8_t *bytes, size_t size);

/* Whether a complete reply matches the request. */
bool message_answers(const struct message *request, const struct message *reply);

/* The code of an exception reply, or -1 for any other reply. */
int message_exception(const struct message *reply);

/* Translates a reply to the result that the caller of the link gets. */
enum link_result message_result(const struct message *reply);

/* Whether the reply to a read has more than two words of data, not all of them zero. Replies that
 * are shorter or all zero are often equal by chance. */
bool message_is_distinctive(const struct message *reply);

/* Returns cell `n` of the reply to a read. */
uint32_t message_cell(const struct message *reply, size_t n);

/* Describes a request, as in "#1 read holding 102-225". */
void message_describe_request(const struct message *request, char *out, size_t size);

/* Describes a reply, as in "#1 124 words" or "#1 exception 02, bad address". */
void message_describe_reply(const struct message *reply, char *out, size_t size);

/* Describes an exception with its request: "#1 exception 02, bad address (to read holding 92)". */
void message_describe_refusal(const struct message *request, const struct message *reply, char *out,
                              size_t size);

#endif
