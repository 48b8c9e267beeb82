/* Feeds the Modbus frame readers. The input chooses a request, and the rest is what comes back. */
#include "link/modbus/crc.h"
#include "link/modbus/frame.h"

#include <stdlib.h>
#include <string.h>

enum {
    FLAGS,
    ADDRESS,
    FIRST,
    COUNT = FIRST + 2,
    SEAL_FROM,
    SEAL_SIZE,
    HEADER
};
enum {
    SPACE_BITS = 3,
    WRITE = 4,
    TCP = 8,
    IDLE = 16,
    ENDED = 32
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void check(const struct framing *framing, const struct frame *frame, const uint8_t *bytes,
                  const struct message *request)
{
    char words[64];
    uint8_t again[FRAME_MOST];
    require(framing->wrap(&frame->message, frame->id, again) == frame->size);
    require(memcmp(again, bytes, frame->size) == 0);
    if (frame->kind == FRAME_ECHO)
        require(request && message_equal(request, &frame->message));
    if (frame->kind == FRAME_ECHO || frame->kind == FRAME_REQUEST)
        message_describe_request(&frame->message, words, sizeof words);
    else
        message_describe_reply(&frame->message, words, sizeof words);
    if (frame->kind != FRAME_ANSWER)
        return;

    require(request && message_answers(request, &frame->message));
    require(!message_equal(request, &frame->message));
    if (message_result(&frame->message) == LINK_OK && !message_writes(request))
        require(message_cell(&frame->message, message_word(request->bytes + AT_COUNT) - 1) <=
                UINT16_MAX);
}

static void read_all(const struct framing *framing, const uint8_t *bytes, size_t size,
                     const struct message *request, bool ended)
{
    for (;;) {
        struct frame frame = framing->find(bytes, size, request, ended);
        require(frame.noise + frame.size <= size);
        if (frame.kind == FRAME_NONE) {
            require(size - frame.noise < (ended ? 1 : FRAME_MOST));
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
    if (size <= HEADER)
        return 0;
    struct address first = {(enum space)(data[FLAGS] & SPACE_BITS), message_word(data + FIRST)};
    bool write = data[FLAGS] & WRITE && space_info(first.space)->writable;
    if (!data[ADDRESS] || !message_fits(first, data[COUNT], write ? zeros : NULL))
        return 0;
    struct message request = write ? message_write(data[ADDRESS], first, data[COUNT], zeros)
                                   : message_read(data[ADDRESS], first, data[COUNT]);

    /* A fuzzer seldom hits on a CRC, so one stretch is given the right one. */
    size -= HEADER;
    uint8_t *bytes = malloc(size);
    memcpy(bytes, data + HEADER, size);
    if ((size_t)data[SEAL_FROM] + data[SEAL_SIZE] + CRC_SIZE <= size)
        crc_append(bytes + data[SEAL_FROM], data[SEAL_SIZE]);
    read_all(data[FLAGS] & TCP ? &frame_tcp : &frame_rtu, bytes, size,
             data[FLAGS] & IDLE ? NULL : &request, data[FLAGS] & ENDED);
    free(bytes);
    return 0;
}
