/* Tests the frame finder on RTU and TCP bytes, with noise, echoes and other masters' frames. */
#include "base/memory.h"
#include "hex.h"
#include "link/modbus/frame.h"

#include <setjmp.h>

#include <cmocka.h>

#define READ_WORD "01 03 00 0A 00 01"

static struct message message_of(const char *hex)
{
    struct message message = {0};
    message.size = parse_hex(hex, message.bytes);
    return message;
}

/* Checks the frame that is found, and that no prefix of the bytes gives a conflicting result. */
static void expect_frame(const struct framing *framing, const char *request_hex,
                         const char *received_hex, enum frame_kind kind, size_t noise)
{
    struct message request = message_of(request_hex);
    uint8_t bytes[FRAME_MAX_SIZE];
    size_t size = parse_hex(received_hex, bytes);
    for (size_t prefix = 0; prefix < size; prefix++) {
        struct found_frame early = framing->find(bytes, prefix, &request, false);
        assert_true(early.kind == FRAME_NONE || early.kind == kind);
        assert_true(early.noise <= noise);
    }
    struct found_frame frame = framing->find(bytes, size, &request, kind == FRAME_NONE);
    assert_int_equal(frame.kind, kind);
    assert_int_equal(frame.noise, noise);
}

static void answer_is_found_among_stray_bytes(void **state)
{
    (void)state;
    expect_frame(&frame_rtu, READ_WORD, "01 03 02 00 0A 38 43", FRAME_ANSWER, 0);
    expect_frame(&frame_rtu, READ_WORD, "00 FF 01 03 02 00 0A 38 43 00", FRAME_ANSWER, 2);
    expect_frame(&frame_rtu, READ_WORD, "01 01 03 02 00 0A 38 43", FRAME_ANSWER, 1);
    /* With the stray byte, this begins like a reply of 0x83 bytes. */
    expect_frame(&frame_rtu, READ_WORD, "FF 01 83 02 C0 F1", FRAME_ANSWER, 1);
}

static void data_that_looks_like_a_frame_is_data(void **state)
{
    (void)state;
    struct message request = message_of("01 03 00 0A 00 03");
    uint8_t bytes[16];
    size_t size = parse_hex("01 03 06 01 83 02 C0 F1 00 *", bytes);
    for (size_t prefix = 0; prefix < size; prefix++)
        assert_int_equal(frame_rtu.find(bytes, prefix, &request, false).kind, FRAME_NONE);
    assert_int_equal(frame_rtu.find(bytes, size, &request, false).size, size);
}

static void other_replies_are_not_the_answer(void **state)
{
    (void)state;
    static const char *const others[] = {"02 03 02 00 0A *", "01 04 02 00 0A *",
                                         "01 03 04 00 0A 00 0B *", "01 81 02 *",
                                         "01 10 00 0A 00 01 *"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        expect_frame(&frame_rtu, READ_WORD, others[i], FRAME_OTHER_REPLY, 0);
}

static void replies_of_functions_that_we_do_not_use_are_found(void **state)
{
    (void)state;
    struct message request = message_of(READ_WORD);
    uint8_t bytes[16];
    size_t size = parse_hex("01 17 02 00 0A * 01 03 02 00 0A *", bytes);
    assert_int_equal(frame_rtu.find(bytes, size, &request, false).kind, FRAME_OTHER_REPLY);
    assert_int_equal(frame_rtu.find(bytes, size / 2, NULL, true).kind, FRAME_OTHER_REPLY);
}

static void no_flipped_bit_gets_through(void **state)
{
    (void)state;
    struct message request = message_of(READ_WORD);
    uint8_t bytes[16];
    size_t size = parse_hex("01 03 02 00 0A *", bytes);
    for (size_t bit = 0; bit < size * 8; bit++) {
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        struct found_frame frame = frame_rtu.find(bytes, size, &request, true);
        assert_int_equal(frame.kind, FRAME_NONE);
        assert_int_equal(frame.noise, size);
        assert_true(frame.answer_damaged || bit / 8 <= OFFSET_BYTE_COUNT);
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

static void no_reply_is_found_inside_a_damaged_answer(void **state)
{
    (void)state;
    struct message request = message_of("01 03 00 0A 00 03");
    uint8_t bytes[16];
    size_t size = parse_hex("01 03 06 01 81 02 C1 91 00 00 00", bytes);
    assert_true(crc_is_valid(bytes + 3, 5));
    assert_int_equal(frame_rtu.find(bytes, size, &request, true).kind, FRAME_NONE);
}

static void echo_is_never_the_answer(void **state)
{
    (void)state;
    expect_frame(&frame_rtu, READ_WORD, READ_WORD " *", FRAME_ECHO, 0);
    /* A read of 24 coils from 0x0300 is also a reply with three bytes of data. */
    expect_frame(&frame_rtu, "01 01 03 00 00 18", "01 01 03 00 00 18 *", FRAME_ECHO, 0);
}

static void write_whose_start_is_its_acknowledgement_is_an_echo(void **state)
{
    (void)state;
    /* Find an address where the acknowledgement's CRC begins with the write's byte count. */
    struct message request;
    uint8_t frame[FRAME_MAX_SIZE];
    uint32_t first = 0;
    do {
        request =
            message_build_write(1, (struct address){SPACE_HOLDING, first++}, 1, &(uint32_t){0});
        memcpy(frame, request.bytes, REQUEST_HEADER_SIZE);
        crc_append(frame, REQUEST_HEADER_SIZE);
    } while (frame[REQUEST_HEADER_SIZE] != request.bytes[REQUEST_HEADER_SIZE]);
    request.bytes[REQUEST_HEADER_SIZE + 1] = frame[REQUEST_HEADER_SIZE + 1];

    size_t size = frame_rtu.encode(&request, 0, frame);
    size_t start = REQUEST_HEADER_SIZE + CRC_SIZE;
    assert_int_equal(frame_rtu.find(frame, start, &request, false).kind, FRAME_NONE);
    assert_int_equal(frame_rtu.find(frame, size, &request, false).kind, FRAME_ECHO);
    assert_int_equal(frame_rtu.find(frame, start, &request, true).kind, FRAME_ANSWER);
}

static void requests_of_other_masters_are_recognized(void **state)
{
    (void)state;
    static const char *const requests[] = {"01 03 00 0B 00 01 *", "07 01 20 00 07 D0 *",
                                           "02 06 00 01 00 03 *", "00 0F 00 06 00 0B 02 FF 07 *",
                                           "02 10 00 01 00 01 02 00 0A *"};
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        expect_frame(&frame_rtu, READ_WORD, requests[i], FRAME_OTHER_REQUEST, 0);
    /* With the stray byte, this is also a valid request. */
    expect_frame(&frame_rtu, READ_WORD, "02 03 02 00 00 * 00", FRAME_OTHER_REPLY, 0);
}

static void tcp_frames_are_checked(void **state)
{
    (void)state;
    expect_frame(&frame_tcp, READ_WORD, "00 00 00 00 00 05 01 03 02 00 0A", FRAME_ANSWER, 0);
    expect_frame(&frame_tcp, READ_WORD, "12 34 00 00 00 05 01 03 02 00 0A", FRAME_ANSWER, 0);
    expect_frame(&frame_tcp, READ_WORD, "00 00 00 00 00 05 02 03 02 00 0A", FRAME_OTHER_REPLY, 0);
    expect_frame(&frame_tcp, READ_WORD, "00 00 00 00 00 04 01 03 02 00", FRAME_OTHER_REPLY, 0);
    expect_frame(&frame_tcp, READ_WORD, "00 00 00 01 00 05 01 03 02 00 0A", FRAME_NONE, 11);
    expect_frame(&frame_tcp, READ_WORD, "00 00 00 00 00 05 01 03 02 00", FRAME_NONE, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answer_is_found_among_stray_bytes),
        cmocka_unit_test(data_that_looks_like_a_frame_is_data),
        cmocka_unit_test(other_replies_are_not_the_answer),
        cmocka_unit_test(replies_of_functions_that_we_do_not_use_are_found),
        cmocka_unit_test(no_flipped_bit_gets_through),
        cmocka_unit_test(no_reply_is_found_inside_a_damaged_answer),
        cmocka_unit_test(echo_is_never_the_answer),
        cmocka_unit_test(write_whose_start_is_its_acknowledgement_is_an_echo),
        cmocka_unit_test(requests_of_other_masters_are_recognized),
        cmocka_unit_test(tcp_frames_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
