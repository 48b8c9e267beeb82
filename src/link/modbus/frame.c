#include "link/modbus/frame.h"

#include "link/modbus/crc.h"

#include <string.h>

#define MIN_MESSAGE_SIZE 3
#define TCP_HEADER_SIZE 6 /* the transaction id, the protocol id and the length */

/* The received bytes from a position at which a frame may start. */
struct frame_input {
    const uint8_t *bytes;
    size_t size;
    bool at_end;
};

enum frame_match {
    MATCH_NO,
    MATCH_PARTIAL,
    MATCH_YES,
};

static size_t encode_rtu(const struct message *request, uint16_t id, uint8_t out[FRAME_MAX_SIZE])
{
    (void)id;
    memcpy(out, request->bytes, request->size);
    return crc_append(out, request->size);
}

/* The size of a reply that starts with these three bytes, or 0 if no reply starts with them. */
static size_t reply_size(const uint8_t *bytes)
{
    uint8_t function = bytes[OFFSET_FUNCTION] & (MESSAGE_EXCEPTION - 1);
    if (!bytes[OFFSET_ADDRESS] || message_space(function) == SPACE_COUNT)
        return 0;
    if (function != bytes[OFFSET_FUNCTION])
        return MIN_MESSAGE_SIZE;
    if (function > MODBUS_FC_READ_INPUT_REGISTERS)
        return REQUEST_HEADER_SIZE;
    return bytes[OFFSET_BYTE_COUNT] ? MIN_MESSAGE_SIZE + (size_t)bytes[OFFSET_BYTE_COUNT] : 0;
}

/* The size of a request that starts with the input, or 0 if no request does. The size can grow as
 * more bytes arrive. */
static size_t request_size(struct frame_input input)
{
    uint8_t function = input.bytes[OFFSET_FUNCTION];
    if (function == MODBUS_FC_WRITE_SINGLE_COIL || function == MODBUS_FC_WRITE_SINGLE_REGISTER)
        return REQUEST_HEADER_SIZE;
    if (message_space(function) == SPACE_COUNT)
        return 0;
    if (input.size <= REQUEST_HEADER_SIZE)
        return REQUEST_HEADER_SIZE;
    size_t length = message_data_size(function, message_word(input.bytes + OFFSET_QUANTITY));
    if (!length || length > UINT8_MAX)
        return 0;
    if (function <= MODBUS_FC_READ_INPUT_REGISTERS)
        return REQUEST_HEADER_SIZE;
    return input.bytes[REQUEST_HEADER_SIZE] == length ? REQUEST_HEADER_SIZE + 1 + length : 0;
}

/* Checks whether the input starts with a message of `size` bytes and its correct CRC. */
static enum frame_match match_message(struct frame_input input, size_t size)
{
    if (!size || size > MESSAGE_MAX_SIZE)
        return MATCH_NO;
    if (input.size < size + CRC_SIZE)
        return input.at_end ? MATCH_NO : MATCH_PARTIAL;
    return crc_is_valid(input.bytes, size + CRC_SIZE) ? MATCH_YES : MATCH_NO;
}

static enum frame_match match_echo(struct frame_input input, const struct message *request)
{
    size_t common = input.size < request->size ? input.size : request->size;
    if (memcmp(input.bytes, request->bytes, common) != 0)
        return MATCH_NO;
    return match_message(input, request->size);
}

static enum frame_match set_frame(struct found_frame *frame, enum frame_kind kind,
                                  const uint8_t *message, size_t size)
{
    frame->kind = kind;
    frame->message.size = size;
    memcpy(frame->message.bytes, message, size);
    return MATCH_YES;
}

/* Looks for the echo of the request, and only then for the answer. The order matters: the echo of a
 * write starts like its acknowledgement, and the echo of some reads is also a valid reply. */
static enum frame_match match_expected(struct frame_input input, const struct message *request,
                                       struct found_frame *frame)
{
    enum frame_match echo = match_echo(input, request);
    if (echo == MATCH_YES)
        return set_frame(frame, FRAME_ECHO, input.bytes, request->size);
    if (echo == MATCH_PARTIAL)
        return MATCH_PARTIAL;
    if (!message_begins_answer(request, input.bytes, input.size))
        return MATCH_NO;

    size_t size = reply_size(input.bytes);
    enum frame_match answer = match_message(input, size);
    frame->answer_damaged |= answer == MATCH_NO;
    return answer == MATCH_YES ? set_frame(frame, FRAME_ANSWER, input.bytes, size) : answer;
}

/* Looks for any other reply, and only then for a request. A valid frame followed by a stray 00 byte
 * still has a valid CRC, so in the opposite order a late reply could be mistaken for another
 * master's request. */
static enum frame_match match_other(struct frame_input input, struct found_frame *frame)
{
    size_t size = reply_size(input.bytes);
    enum frame_match reply = match_message(input, size);
    if (reply == MATCH_YES)
        return set_frame(frame, FRAME_OTHER_REPLY, input.bytes, size);
    size = request_size(input);
    enum frame_match request = match_message(input, size);
    if (request == MATCH_YES)
        return set_frame(frame, FRAME_OTHER_REQUEST, input.bytes, size);
    return reply == MATCH_PARTIAL ? reply : request;
}

/* Whether the bytes are exactly one frame with a function code that we do not use. The size of such
 * a frame is unknown, so it is found only when it fills the whole gap between two other frames. */
static bool is_other_function(const uint8_t *bytes, size_t size)
{
    if (size < MIN_MESSAGE_SIZE + CRC_SIZE || size > MESSAGE_MAX_SIZE + CRC_SIZE)
        return false;
    uint8_t function = bytes[OFFSET_FUNCTION] & (MESSAGE_EXCEPTION - 1);
    return bytes[OFFSET_ADDRESS] && function && message_space(function) == SPACE_COUNT &&
           crc_is_valid(bytes, size);
}

static struct found_frame find_rtu(const uint8_t *bytes, size_t size, const struct message *request,
                                   bool at_end)
{
    struct found_frame frame = {.noise = size};
    size_t damaged_end = 0;
    for (size_t at = 0; at < size; at++) {
        struct frame_input input = {bytes + at, size - at, at_end};
        enum frame_match match = at_end ? MATCH_NO : MATCH_PARTIAL;
        bool expected = true;
        if (input.size >= MIN_MESSAGE_SIZE) {
            bool was_damaged = frame.answer_damaged;
            match = request ? match_expected(input, request, &frame) : MATCH_NO;
            expected = match != MATCH_NO;
            if (frame.answer_damaged && !was_damaged)
                damaged_end = at + reply_size(input.bytes);
            /* The data of a damaged answer is not searched, because a CRC in it would too often be
             * valid by chance. */
            if (!expected && at >= damaged_end)
                match = match_other(input, &frame);
        }
        if (match == MATCH_YES) {
            frame.noise = at;
            frame.size = frame.message.size + CRC_SIZE;
            break;
        }
        if (match == MATCH_PARTIAL && at < frame.noise)
            frame.noise = at;
        /* Noise often looks like the start of a long frame, so the search continues past a partial
         * match. It stops at a partial echo or answer, so that the data in those is not mistaken
         * for a frame. */
        if (match == MATCH_PARTIAL && expected)
            break;
    }
    if ((at_end || frame.kind != FRAME_NONE) && is_other_function(bytes, frame.noise)) {
        frame = (struct found_frame){.size = frame.noise};
        set_frame(&frame, FRAME_OTHER_REPLY, bytes, frame.size - CRC_SIZE);
    }
    return frame;
}

static size_t encode_tcp(const struct message *request, uint16_t id, uint8_t out[FRAME_MAX_SIZE])
{
    memset(out, 0, TCP_HEADER_SIZE);
    out[0] = (uint8_t)(id >> 8);
    out[1] = (uint8_t)id;
    out[TCP_HEADER_SIZE - 1] = (uint8_t)request->size;
    memcpy(out + TCP_HEADER_SIZE, request->bytes, request->size);
    return TCP_HEADER_SIZE + request->size;
}

static struct found_frame find_tcp(const uint8_t *bytes, size_t size, const struct message *request,
                                   bool at_end)
{
    struct found_frame frame = {.noise = at_end ? size : 0};
    if (size < TCP_HEADER_SIZE)
        return frame;
    size_t length = message_word(bytes + 4);
    if (message_word(bytes + 2) || length < MIN_MESSAGE_SIZE || length > MESSAGE_MAX_SIZE)
        /* Modbus TCP has no checksum, so after a bad header the next frame cannot be located. */
        return (struct found_frame){.noise = size, .answer_damaged = true};
    if (size < TCP_HEADER_SIZE + length)
        return frame;

    frame =
        (struct found_frame){.size = TCP_HEADER_SIZE + length, .id = (uint16_t)message_word(bytes)};
    set_frame(&frame, FRAME_OTHER_REPLY, bytes + TCP_HEADER_SIZE, length);
    if (request && message_equal(request, &frame.message))
        frame.kind = FRAME_ECHO;
    else if (request && message_answers(request, &frame.message))
        frame.kind = FRAME_ANSWER;
    return frame;
}

const struct framing frame_rtu = {encode_rtu, find_rtu};
const struct framing frame_tcp = {encode_tcp, find_tcp};
