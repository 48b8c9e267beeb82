#include "link/modbus/frame.h"

#include "link/modbus/crc.h"

#include <string.h>

#define SHORTEST_MESSAGE 3
#define TCP_HEADER 6 /* transaction, protocol and length */

/* Bytes that may begin with a frame. */
struct view {
    const uint8_t *bytes;
    size_t size;
    bool ended;
};

enum fit {
    FIT_NO,
    FIT_SO_FAR,
    FIT_YES,
};

static size_t wrap_rtu(const struct message *request, uint16_t id, uint8_t out[FRAME_MOST])
{
    (void)id;
    memcpy(out, request->bytes, request->size);
    return crc_append(out, request->size);
}

/* The size of the reply that these three bytes would begin, or 0. */
static size_t reply_size(const uint8_t *bytes)
{
    uint8_t function = bytes[AT_FUNCTION] & (MESSAGE_EXCEPTION - 1);
    if (!bytes[AT_ADDRESS] || message_space(function) == SPACE_COUNT)
        return 0;
    if (function != bytes[AT_FUNCTION])
        return SHORTEST_MESSAGE;
    if (function > MODBUS_FC_READ_INPUT_REGISTERS)
        return AT_WRITTEN;
    return bytes[AT_LENGTH] ? SHORTEST_MESSAGE + (size_t)bytes[AT_LENGTH] : 0;
}

/* The size of the request that the view would begin, or 0. It can grow as more bytes come. */
static size_t request_size(struct view view)
{
    uint8_t function = view.bytes[AT_FUNCTION];
    if (function == MODBUS_FC_WRITE_SINGLE_COIL || function == MODBUS_FC_WRITE_SINGLE_REGISTER)
        return AT_WRITTEN;
    if (message_space(function) == SPACE_COUNT)
        return 0;
    if (view.size <= AT_WRITTEN)
        return AT_WRITTEN;
    size_t length = message_data_size(function, message_word(view.bytes + AT_COUNT));
    if (!length || length > UINT8_MAX)
        return 0;
    if (function <= MODBUS_FC_READ_INPUT_REGISTERS)
        return AT_WRITTEN;
    return view.bytes[AT_WRITTEN] == length ? AT_WRITTEN + 1 + length : 0;
}

static enum fit fit_message(struct view view, size_t size)
{
    if (!size || size > MESSAGE_MOST)
        return FIT_NO;
    if (view.size < size + CRC_SIZE)
        return view.ended ? FIT_NO : FIT_SO_FAR;
    return crc_is_valid(view.bytes, size + CRC_SIZE) ? FIT_YES : FIT_NO;
}

static enum fit fit_echo(struct view view, const struct message *request)
{
    size_t common = view.size < request->size ? view.size : request->size;
    if (memcmp(view.bytes, request->bytes, common) != 0)
        return FIT_NO;
    return fit_message(view, request->size);
}

static enum fit found(struct frame *frame, enum frame_kind kind, const uint8_t *message,
                      size_t size)
{
    frame->kind = kind;
    frame->message.size = size;
    memcpy(frame->message.bytes, message, size);
    return FIT_YES;
}

/* Looks for the echo, then for the answer: the echo of a write begins like its acknowledgement,
 * and that of some reads is a perfect reply. */
static enum fit fit_awaited(struct view view, const struct message *request, struct frame *frame)
{
    enum fit echo = fit_echo(view, request);
    if (echo == FIT_YES)
        return found(frame, FRAME_ECHO, view.bytes, request->size);
    if (echo == FIT_SO_FAR)
        return FIT_SO_FAR;
    if (!message_begins_answer(request, view.bytes, view.size))
        return FIT_NO;

    size_t size = reply_size(view.bytes);
    enum fit answer = fit_message(view, size);
    frame->spoilt |= answer == FIT_NO;
    return answer == FIT_YES ? found(frame, FRAME_ANSWER, view.bytes, size) : answer;
}

/* Looks for a reply before a request, because a sound frame followed by a stray 00 still has a
 * sound CRC: a late reply must not pass for another master. */
static enum fit fit_other(struct view view, struct frame *frame)
{
    size_t size = reply_size(view.bytes);
    enum fit reply = fit_message(view, size);
    if (reply == FIT_YES)
        return found(frame, FRAME_REPLY, view.bytes, size);
    size = request_size(view);
    enum fit request = fit_message(view, size);
    if (request == FIT_YES)
        return found(frame, FRAME_REQUEST, view.bytes, size);
    return reply == FIT_SO_FAR ? reply : request;
}

/* The size of a frame of a function that we do not use is unknown, so it is found only when it is
 * all that lies between two others. */
static bool is_other_function(const uint8_t *bytes, size_t size)
{
    if (size < SHORTEST_MESSAGE + CRC_SIZE || size > MESSAGE_MOST + CRC_SIZE)
        return false;
    uint8_t function = bytes[AT_FUNCTION] & (MESSAGE_EXCEPTION - 1);
    return bytes[AT_ADDRESS] && function && message_space(function) == SPACE_COUNT &&
           crc_is_valid(bytes, size);
}

static struct frame find_rtu(const uint8_t *bytes, size_t size, const struct message *request,
                             bool ended)
{
    struct frame frame = {.noise = size};
    size_t damaged_end = 0;
    for (size_t at = 0; at < size; at++) {
        struct view view = {bytes + at, size - at, ended};
        enum fit fit = ended ? FIT_NO : FIT_SO_FAR;
        bool awaited = true;
        if (view.size >= SHORTEST_MESSAGE) {
            bool spoilt = frame.spoilt;
            fit = request ? fit_awaited(view, request, &frame) : FIT_NO;
            awaited = fit != FIT_NO;
            if (frame.spoilt && !spoilt)
                damaged_end = at + reply_size(view.bytes);
            /* Among the data of a damaged answer, a CRC holds by chance too often. */
            if (!awaited && at >= damaged_end)
                fit = fit_other(view, &frame);
        }
        if (fit == FIT_YES) {
            frame.noise = at;
            frame.size = frame.message.size + CRC_SIZE;
            break;
        }
        if (fit == FIT_SO_FAR && at < frame.noise)
            frame.noise = at;
        /* Noise often looks like the start of a long frame, so the search goes on past one; but
         * not into the data of what we are waiting for. */
        if (fit == FIT_SO_FAR && awaited)
            break;
    }
    if ((ended || frame.kind != FRAME_NONE) && is_other_function(bytes, frame.noise)) {
        frame = (struct frame){.size = frame.noise};
        found(&frame, FRAME_REPLY, bytes, frame.size - CRC_SIZE);
    }
    return frame;
}

static size_t wrap_tcp(const struct message *request, uint16_t id, uint8_t out[FRAME_MOST])
{
    memset(out, 0, TCP_HEADER);
    out[0] = (uint8_t)(id >> 8);
    out[1] = (uint8_t)id;
    out[TCP_HEADER - 1] = (uint8_t)request->size;
    memcpy(out + TCP_HEADER, request->bytes, request->size);
    return TCP_HEADER + request->size;
}

static struct frame find_tcp(const uint8_t *bytes, size_t size, const struct message *request,
                             bool ended)
{
    struct frame frame = {.noise = ended ? size : 0};
    if (size < TCP_HEADER)
        return frame;
    size_t length = message_word(bytes + 4);
    if (message_word(bytes + 2) || length < SHORTEST_MESSAGE || length > MESSAGE_MOST)
        /* With no checksum, there is no telling where the next frame begins. */
        return (struct frame){.noise = size, .spoilt = true};
    if (size < TCP_HEADER + length)
        return frame;

    frame = (struct frame){.size = TCP_HEADER + length, .id = (uint16_t)message_word(bytes)};
    found(&frame, FRAME_REPLY, bytes + TCP_HEADER, length);
    if (request && message_equal(request, &frame.message))
        frame.kind = FRAME_ECHO;
    else if (request && message_answers(request, &frame.message))
        frame.kind = FRAME_ANSWER;
    return frame;
}

const struct framing frame_rtu = {wrap_rtu, find_rtu};
const struct framing frame_tcp = {wrap_tcp, find_tcp};
