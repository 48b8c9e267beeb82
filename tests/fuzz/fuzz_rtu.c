/* Fuzzes the Modbus frame finders. The first bytes of the input choose a request, and the rest are
 * the received bytes. */
#include "link/modbus/crc.h"
#include "link/modbus/frame.h"

#include <stdlib.h>
#include <string.h>

/* The offsets of the fields at the start of the input. */
enum {
    FLAGS,
    ADDRESS,
    FIRST,
    COUNT = FIRST + 2,
    CRC_START,
    CRC_LENGTH,
    HEADER_SIZE
};

/* The bits of the FLAGS byte. */
enum {
    SPACE_BITS = 3,
    WRITE = 4,
    TCP = 8,
    IDLE = 16,
    AT_END = 32
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void check(const struct framing *framing, const struct found_frame *frame,
                  const uint8_t *bytes, const struct message *request)
{
    char description[64];
    uint8_t again[FRAME_MAX_SIZE];
    require(framing->encode(&frame->message, frame->id, again) == frame->size);
    require(memcmp(again, bytes, frame->size) == 0);
    if (frame->kind == FRAME_ECHO)
        require(request && message_equal(request, &frame->message));
    if (frame->kind == FRAME_ECHO || frame->kind == FRAME_OTHER_REQUEST)
        message_describe_request(&frame->message, description, sizeof description);
    else
        message_describe_reply(&frame->message, description, sizeof description);
    if (frame->kind != FRAME_ANSWER)
        return;

    require(request && message_answers(request, &frame->message));
    require(!message_equal(request, &frame->message));
    if (message_result(&frame->message) == LINK_OK && !message_is_write(request))
        require(message_cell(&frame->message, message_word(request->bytes + OFFSET_QUANTITY) - 1) <=
                UINT16_MAX);
}

static void read_all(const struct framing *framing, const uint8_t *bytes, size_t size,
                     const struct message *request, bool at_end)
{
    for (;;) {
        struct found_frame frame = framing->find(bytes, size, request, at_end);
        require(frame.noise + frame.size <= size);
        if (frame.kind == FRAME_NONE) {
            require(size - frame.noise < (at_end ? 1 : FRAME_MAX_SIZE));
            return;
        }
        check(framing, &frame, bytes + frame.noise, request);
        bytes += frame.noise + frame.size;
        size -= frame.noise + frame.size;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint32_t zeros[UINT8_MAX];
    if (size <= HEADER_SIZE)
        return 0;
    struct address first = {(enum space)(data[FLAGS] & SPACE_BITS), message_word(data + FIRST)};
    bool write = data[FLAGS] & WRITE && space_info(first.space)->writable;
    if (!data[ADDRESS] || !message_can_hold(first, data[COUNT], write ? zeros : NULL))
        return 0;
    struct message request = write ? message_build_write(data[ADDRESS], first, data[COUNT], zeros)
                                   : message_build_read(data[ADDRESS], first, data[COUNT]);

    /* A fuzzer seldom produces a valid CRC, so one range of the bytes is given a valid CRC. */
    size -= HEADER_SIZE;
    uint8_t *bytes = malloc(size);
    memcpy(bytes, data + HEADER_SIZE, size);
    if ((size_t)data[CRC_START] + data[CRC_LENGTH] + CRC_SIZE <= size)
        crc_append(bytes + data[CRC_START], data[CRC_LENGTH]);
    read_all(data[FLAGS] & TCP ? &frame_tcp : &frame_rtu, bytes, size,
             data[FLAGS] & IDLE ? NULL : &request, data[FLAGS] & AT_END);
    free(bytes);
    return 0;
}
