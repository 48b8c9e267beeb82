/* Modbus requests and replies without their envelope: an address, a function and its data.
 * Pure functions; any thread. */
#ifndef LINK_MODBUS_MESSAGE_H
#define LINK_MODBUS_MESSAGE_H

#include "link/common/types.h"

#include <modbus.h>

#define MESSAGE_MOST (1 + MODBUS_MAX_PDU_LENGTH)
#define MESSAGE_EXCEPTION 0x80 /* set in the function of an exception reply */

/* Where the fields are. */
enum {
    AT_ADDRESS,
    AT_FUNCTION,
    AT_LENGTH,     /* of the data in the reply to a read */
    AT_CODE = 2,   /* of an exception */
    AT_FIRST = 2,  /* of a request or an acknowledgement */
    AT_COUNT = 4,  /* likewise */
    AT_WRITTEN = 6 /* the length of a write's data; all other requests end here */
};

struct message {
    uint8_t bytes[MESSAGE_MOST];
    size_t size;
};

unsigned message_word(const uint8_t *bytes);
bool message_equal(const struct message *a, const struct message *b);

/* Whether the protocol can carry a read, or with `raw` a write, of these cells. */
bool message_fits(struct address first, size_t count, const uint32_t *raw);

/* The cells must fit. A write always uses function 0F or 10: the others are acknowledged by a copy
 * of the request, which an echoing adapter provides even with no device. */
struct message message_read(int address, struct address first, size_t count);
struct message message_write(int address, struct address first, size_t count, const uint32_t *raw);

/* The space that a function reads or writes, or SPACE_COUNT. */
enum space message_space(uint8_t function);
bool message_writes(const struct message *request);

/* The number of data bytes that carry `count` cells for this function. */
size_t message_data_size(uint8_t function, size_t count);

/* The size of a request's answer, if it is not an exception. */
size_t message_answer_size(const struct message *request);

/* Whether `size` bytes could be, or begin, the answer to a request. */
bool message_begins_answer(const struct message *request, const uint8_t *bytes, size_t size);
bool message_answers(const struct message *request, const struct message *reply);

/* The code of an exception reply, or -1. */
int message_exception(const struct message *reply);

/* What an answer means to the caller of a link. */
enum link_result message_result(const struct message *reply);

/* Whether the answer to a read has more than two words of data, and not only zeros. Other
 * answers are often equal by chance. */
bool message_is_distinctive(const struct message *reply);

/* Cell `n` of the answer to a read. */
uint32_t message_cell(const struct message *reply, size_t n);

/* "#1 read holding 102-225"; "#1 124 words", "#1 exception 02, bad address". */
void message_describe_request(const struct message *request, char *out, size_t size);
void message_describe_reply(const struct message *reply, char *out, size_t size);

/* "#1 exception 02, bad address (to read holding 92)". */
void message_describe_refusal(const struct message *request, const struct message *reply, char *out,
                              size_t size);

#endif
