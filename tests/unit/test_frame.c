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

/* Also checks that no earlier piece of the bytes gives another verdict. */
static void finds(const struct framing *framing, const char *asked, const char *heard,
                  enum frame_kind kind, size_t noise)
{
    struct message request = message_of(asked);
    uint8_t bytes[FRAME_MOST];
    size_t size = parse_hex(heard, bytes);
    for (size_t piece = 0; piece < size; piece++) {
        struct frame early = framing->find(bytes, piece, &request, false);
        assert_true(early.kind == FRAME_NONE || early.kind == kind);
        assert_true(early.noise <= noise);
    }
    struct frame frame = framing->find(bytes, size, &request, kind == FRAME_NONE);
    assert_int_equal(frame.kind, kind);
    assert_int_equal(frame.noise, noise);
}

static void answer_is_found_among_stray_bytes(void **state)
{
    (void)state;
    finds(&frame_rtu, READ_WORD, "01 03 02 00 0A 38 43", FRAME_ANSWER, 0);
    finds(&frame_rtu, READ_WORD, "00 FF 01 03 02 00 0A 38 43 00", FRAME_ANSWER, 2);
    finds(&frame_rtu, READ_WORD, "01 01 03 02 00 0A 38 43", FRAME_ANSWER, 1);
    /* With the stray byte, this begins like a reply of 0x83 bytes. */
    finds(&frame_rtu, READ_WORD, "FF 01 83 02 C0 F1", FRAME_ANSWER, 1);
}

static void data_that_looks_like_a_frame_is_data(void **state)
{
    (void)state;
    struct message request = message_of("01 03 00 0A 00 03");
    uint8_t bytes[16];
    size_t size = parse_hex("01 03 06 01 83 02 C0 F1 00 *", bytes);
    for (size_t piece = 0; piece < size; piece++)
        assert_int_equal(frame_rtu.find(bytes, piece, &request, false).kind, FRAME_NONE);
    assert_int_equal(frame_rtu.find(bytes, size, &request, false).size, size);
}

static void other_replies_are_not_the_answer(void **state)
{
    (void)state;
    static const char *const others[] = {"02 03 02 00 0A *", "01 04 02 00 0A *",
                                         "01 03 04 00 0A 00 0B *", "01 81 02 *",
                                         "01 10 00 0A 00 01 *"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        finds(&frame_rtu, READ_WORD, others[i], FRAME_REPLY, 0);
}

static void replies_of_functions_that_we_do_not_use_are_found(void **state)
{
    (void)state;
    struct message request = message_of(READ_WORD);
    uint8_t bytes[16];
    size_t size = parse_hex("01 17 02 00 0A * 01 03 02 00 0A *", bytes);
    assert_int_equal(frame_rtu.find(bytes, size, &request, false).kind, FRAME_REPLY);
    assert_int_equal(frame_rtu.find(bytes, size / 2, NULL, true).kind, FRAME_REPLY);
}

static void no_flipped_bit_gets_through(void **state)
{
    (void)state;
    struct message request = message_of(READ_WORD);
    uint8_t bytes[16];
    size_t size = parse_hex("01 03 02 00 0A *", bytes);
    for (size_t bit = 0; bit < size * 8; bit++) {
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        struct frame frame = frame_rtu.find(bytes, size, &request, true);
        assert_int_equal(frame.kind, FRAME_NONE);
        assert_int_equal(frame.noise, size);
        assert_true(frame.spoilt || bit / 8 <= AT_LENGTH);
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

static void a_damaged_answer_hides_no_other_reply(void **state)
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
    finds(&frame_rtu, READ_WORD, READ_WORD " *", FRAME_ECHO, 0);
    /* A read of 24 coils from 0x0300 is also a reply with three bytes of data. */
    finds(&frame_rtu, "01 01 03 00 00 18", "01 01 03 00 00 18 *", FRAME_ECHO, 0);
}

static void write_whose_start_is_its_acknowledgement_is_an_echo(void **state)
{
    (void)state;
    /* Find an address where the acknowledgement's CRC begins with the write's byte count. */
    struct message request;
    uint8_t frame[FRAME_MOST];
    uint32_t first = 0;
    do {
        request = message_write(1, (struct address){SPACE_HOLDING, first++}, 1, &(uint32_t){0});
        memcpy(frame, request.bytes, AT_WRITTEN);
        crc_append(frame, AT_WRITTEN);
    } while (frame[AT_WRITTEN] != request.bytes[AT_WRITTEN]);
    request.bytes[AT_WRITTEN + 1] = frame[AT_WRITTEN + 1];

    size_t size = frame_rtu.wrap(&request, 0, frame);
    size_t start = AT_WRITTEN + CRC_SIZE;
    assert_int_equal(frame_rtu.find(frame, start, &request, false).kind, FRAME_NONE);
    assert_int_equal(frame_rtu.find(frame, size, &request, false).kind, FRAME_ECHO);
    assert_int_equal(frame_rtu.find(frame, start, &request, true).kind, FRAME_ANSWER);
}

static void requests_of_others_are_known(void **state)
{
    (void)state;
    static const char *const requests[] = {"01 03 00 0B 00 01 *", "07 01 20 00 07 D0 *",
                                           "02 06 00 01 00 03 *", "00 0F 00 06 00 0B 02 FF 07 *",
                                           "02 10 00 01 00 01 02 00 0A *"};
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        finds(&frame_rtu, READ_WORD, requests[i], FRAME_REQUEST, 0);
    /* With the stray byte this is a sound request as well. */
    finds(&frame_rtu, READ_WORD, "02 03 02 00 00 * 00", FRAME_REPLY, 0);
}

static void tcp_frames_are_checked(void **state)
{
    (void)state;
    finds(&frame_tcp, READ_WORD, "00 00 00 00 00 05 01 03 02 00 0A", FRAME_ANSWER, 0);
    finds(&frame_tcp, READ_WORD, "12 34 00 00 00 05 01 03 02 00 0A", FRAME_ANSWER, 0);
    finds(&frame_tcp, READ_WORD, "00 00 00 00 00 05 02 03 02 00 0A", FRAME_REPLY, 0);
    finds(&frame_tcp, READ_WORD, "00 00 00 00 00 04 01 03 02 00", FRAME_REPLY, 0);
    finds(&frame_tcp, READ_WORD, "00 00 00 01 00 05 01 03 02 00 0A", FRAME_NONE, 11);
    finds(&frame_tcp, READ_WORD, "00 00 00 00 00 05 01 03 02 00", FRAME_NONE, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answer_is_found_among_stray_bytes),
        cmocka_unit_test(data_that_looks_like_a_frame_is_data),
        cmocka_unit_test(other_replies_are_not_the_answer),
        cmocka_unit_test(replies_of_functions_that_we_do_not_use_are_found),
        cmocka_unit_test(no_flipped_bit_gets_through),
        cmocka_unit_test(a_damaged_answer_hides_no_other_reply),
        cmocka_unit_test(echo_is_never_the_answer),
        cmocka_unit_test(write_whose_start_is_its_acknowledgement_is_an_echo),
        cmocka_unit_test(requests_of_others_are_known),
        cmocka_unit_test(tcp_frames_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
