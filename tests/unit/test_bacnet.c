/* Tests the BACnet codec against datagrams worked out from the standard's encoding rules. */
#include "base/memory.h"
#include "hex.h"
#include "link/bacnet/describe.h"
#include "link/bacnet/object.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define AI(n) BACNET_OBJECT(0, n)
#define AV(n) BACNET_OBJECT(2, n)
#define BV(n) BACNET_OBJECT(5, n)
#define MV(n) BACNET_OBJECT(19, n)

static const struct codec_example {
    const char *hex;
    const char *description;
    struct bacnet_message message;
} examples[] = {
    {"81 0A 00 08 01 00 10 08", "Who-Is", {.kind = BACNET_WHO_IS}},
    {"81 0A 00 15 01 00 10 00 C4 02 00 00 03 22 04 00 91 03 22 02 2B",
     "I-Am device 3, APDU size 1024",
     {.kind = BACNET_I_AM, .device = BACNET_OBJECT(8, 3), .max_apdu = 1024}},
    {"81 0A 00 11 01 04 00 00 01 0C 0C 00 00 00 05 19 55",
     "read AI:5",
     {BACNET_REQUEST, 12, 1, .max_apdu = 50, .count = 1, .items = {{AI(5), 85, {0}}}}},
    {"81 0A 00 11 01 04 00 05 00 0C 0C 02 3F FF FF 19 3E",
     "read device APDU size",
     {BACNET_REQUEST, 12, 0, 1476, .count = 1, .items = {{BACNET_THIS_DEVICE, 62, {0}}}}},
    {"81 0A 00 17 01 00 30 01 0C 0C 00 00 00 05 19 55 3E 44 42 90 99 9A 3F",
     "reply AI:5 = 72.3",
     {BACNET_ACK, 12, 1, .count = 1, .items = {{AI(5), 85, {BACNET_REAL, 0x4290999A, 0}}}}},
    {"81 0A 00 1C 01 04 00 04 02 0E 0C 04 C2 00 00 1E 09 55 1F 0C 00 00 00 32 1E 09 55 1F",
     "read MV:131072 and 1 more",
     {BACNET_REQUEST, 14, 2, 1024, .count = 2,
      .items = {{MV(131072), 85, {0}}, {AI(50), 85, {0}}}}},
    {"81 0A 00 26 01 00 30 02 0E 0C 04 C2 00 00 1E 29 55 4E 22 01 00 4F 1F "
     "0C 00 00 00 32 1E 29 55 5E 91 01 91 1F 5F 1F",
     "reply MV:131072 = 256 and 1 more, 1 with error: unknown object",
     {BACNET_ACK, 14, 2, .count = 2,
      .items = {{MV(131072), 85, {BACNET_UNSIGNED, 256, 0}},
                {AI(50), 85, {BACNET_FAILURE, 31, 1}}}}},
    {"81 0A 00 18 01 04 00 04 59 0F 0C 00 80 00 01 19 55 3E 44 43 34 00 00 3F",
     "write AV:1 = 180",
     {BACNET_REQUEST, 15, 89, 1024, .count = 1,
      .items = {{AV(1), 85, {BACNET_REAL, 0x43340000, 0}}}}},
    {"81 0A 00 17 01 04 00 05 FF 0F 0C 01 42 00 00 19 55 3E 91 00 3F 49 08",
     "write BV:131072 = 0 at priority 8",
     {BACNET_REQUEST, 15, 255, 1476, .priority = 8, .count = 1,
      .items = {{BV(131072), 85, {BACNET_ENUMERATED, 0, 0}}}}},
    {"81 0A 00 16 01 04 00 05 03 0F 0C 00 80 00 01 19 55 3E 00 3F 49 08",
     "write AV:1 = null at priority 8",
     {BACNET_REQUEST, 15, 3, 1476, .priority = 8, .count = 1,
      .items = {{AV(1), 85, {BACNET_NULL, 0, 0}}}}},
    {"81 0A 00 11 01 04 00 05 04 0C 0C 00 80 00 01 19 57",
     "read AV:1 priority array",
     {BACNET_REQUEST, 12, 4, 1476, .count = 1, .items = {{AV(1), 87, {0}}}}},
    {"81 0A 00 13 01 04 00 05 04 0C 0C 00 80 00 01 19 57 29 10",
     "read AV:1 priority array [16]",
     {BACNET_REQUEST, 12, 4, 1476, .index = 16, .count = 1, .items = {{AV(1), 87, {0}}}}},
    {"81 0A 00 15 01 00 30 04 0C 0C 00 80 00 01 19 57 29 10 3E 00 3F",
     "reply AV:1 priority array [16] = null",
     {BACNET_ACK, 12, 4, .index = 16, .count = 1, .items = {{AV(1), 87, {BACNET_NULL, 0, 0}}}}},
    {"81 0A 00 1E 01 04 00 05 02 0E 0C 00 00 00 05 1E 09 55 09 6F 1F 0C 00 00 00 32 1E 09 55 1F",
     "read AI:5 and 1 more with flags",
     {BACNET_REQUEST, 14, 2, 1476, .count = 3,
      .items = {{AI(5), 85, {0}}, {AI(5), 111, {0}}, {AI(50), 85, {0}}}}},
    {"81 0A 00 20 01 00 30 02 0E 0C 00 00 00 05 1E 29 55 4E 44 42 90 99 9A 4F "
     "29 6F 4E 82 04 50 4F 1F",
     "reply AI:5 = 72.3, 1 flagged (AI:5 fault, out of service)",
     {BACNET_ACK, 14, 2, .count = 2,
      .items = {{AI(5), 85, {BACNET_REAL, 0x4290999A, 0}}, {AI(5), 111, {BACNET_FLAGS, 0x50, 0}}}}},
    {"81 0A 00 15 01 00 30 01 0C 0C 00 00 00 05 19 6F 3E 82 04 A0 3F",
     "reply AI:5 status flags = in alarm, overridden",
     {BACNET_ACK, 12, 1, .count = 1, .items = {{AI(5), 111, {BACNET_FLAGS, 0xA0, 0}}}}},
    {"81 0A 00 09 01 00 20 59 0F", "acknowledged", {BACNET_ACK, 15, 89, .count = 0}},
    {"81 0A 00 0D 01 00 50 07 0F 91 02 91 28",
     "error: write access denied",
     {BACNET_ERROR, 15, 7, .failure = {BACNET_FAILURE, 40, 2}}},
    {"81 0A 00 0E 01 00 50 07 0C 91 00 92 01 2C",
     "error: code 300",
     {BACNET_ERROR, 12, 7, .failure = {BACNET_FAILURE, 300, 0}}},
    {"81 0A 00 09 01 00 60 07 09",
     "reject: unrecognized service",
     {BACNET_REJECT, 0, 7, .failure = {BACNET_FAILURE, 9, 0}}},
    {"81 0A 00 09 01 00 71 07 04",
     "abort: segmentation not supported",
     {BACNET_ABORT, 0, 7, .failure = {BACNET_FAILURE, 4, 0}}},
};

/* Decodes what follows the four bytes of the link layer. */
static bool decode_npdu(const char *hex, struct bacnet_message *out)
{
    uint8_t datagram[64] = {0x81, 0x0A};
    datagram[3] = (uint8_t)(4 + parse_hex(hex, datagram + 4));
    return bacnet_decode(datagram, datagram[3], out);
}

static void examples_encode_exactly(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        uint8_t expected[64], got[64];
        size_t size = parse_hex(examples[i].hex, expected);
        assert_int_equal(bacnet_encode(&examples[i].message, got, size), size);
        assert_memory_equal(got, expected, size);
        assert_int_equal(bacnet_encode(&examples[i].message, got, size - 1), 0);
    }
}

static void examples_decode_to_their_descriptions(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        uint8_t datagram[64], again[64];
        char description[BACNET_DESCRIPTION_SIZE];
        struct bacnet_message message;
        size_t size = parse_hex(examples[i].hex, datagram);
        assert_true(bacnet_decode(datagram, size, &message));
        bacnet_describe(&message, description, sizeof description);
        assert_string_equal(description, examples[i].description);
        assert_int_equal(bacnet_encode(&message, again, sizeof again), size);
        assert_memory_equal(again, datagram, size);
    }
}

static void a_truncated_datagram_never_decodes_as_complete(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        const struct bacnet_message *whole = &examples[i].message;
        for (size_t size = 0;; size++) {
            uint8_t datagram[64];
            struct bacnet_message got;
            if (size == parse_hex(examples[i].hex, datagram))
                break;
            assert_false(bacnet_decode(datagram, size, &got));
            datagram[3] = (uint8_t)size;
            if (bacnet_decode(datagram, size, &got))
                assert_true(got.count < whole->count || got.priority != whole->priority ||
                            got.index != whole->index);
        }
    }
}

static void values_of_other_types_are_no_value(void **state)
{
    (void)state;
    static const char *const replies[] = {
        "01 00 30 01 0C 0C 00 00 00 05 19 55 3E 11 3F",                   /* boolean */
        "01 00 30 01 0C 0C 00 00 00 05 19 6F 3E 81 00 3F",                /* no bits */
        "01 00 30 01 0C 0C 00 00 00 05 19 55 3E 3F",                      /* empty */
        "01 00 30 01 0C 0C 00 00 00 05 19 55 3E 91 00 91 01 3F",          /* a list */
        "01 00 30 01 0C 0C 00 00 00 05 19 55 3E 75 05 00 3F 3F 3F 3F 3F", /* "????" */
        "01 00 30 01 0C 0C 00 00 00 05 19 55 3E 3E 21 01 3F 3F",          /* nested */
    };
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        struct bacnet_message got;
        assert_true(decode_npdu(replies[i], &got));
        assert_int_equal(got.count, 1);
        assert_int_equal(got.items[0].value.type, BACNET_NOTHING);
    }
}

static void a_priority_array_has_an_item_for_each_element(void **state)
{
    (void)state;
    /* Null, real, unsigned, enumerated, boolean, double, constructed, and nine more nulls. */
    struct bacnet_message got;
    assert_true(decode_npdu("01 00 30 01 0C 0C 00 80 00 01 19 57 3E 00 44 41 B0 00 00 21 05 91 01 "
                            "11 55 08 00 00 00 00 00 00 00 00 0E 00 00 0F "
                            "00 00 00 00 00 00 00 00 00 3F",
                            &got));
    char description[BACNET_DESCRIPTION_SIZE];
    bacnet_describe(&got, description, sizeof description);
    assert_int_equal(got.count, 16);
    assert_string_equal(description,
                        "reply AV:1 priority array [2] = 22, [3] = 5, [4] = 1, [5], [6], [7]");
}

static void headers_decide_whose_message_it_is(void **state)
{
    (void)state;
    static const struct {
        const char *hex;
        enum bacnet_kind kind;
    } cases[] = {
        {"01 20 FF FF 00 FF 10 00 C4 02 00 00 03 21 CE 91 03 21 01", BACNET_I_AM},
        {"01 08 00 05 01 07 20 59 0F", BACNET_OTHER},    /* from behind a router */
        {"01 20 00 05 01 07 FF 20 59 0F", BACNET_OTHER}, /* for another network */
        {"01 80 01 00 05", BACNET_OTHER},                /* between routers */
        {"01 04 3C 07 00 01 0E 0C 00", BACNET_ABORT},    /* a segment */
    };
    struct bacnet_message got;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(decode_npdu(cases[i].hex, &got));
        assert_int_equal(got.kind, cases[i].kind);
    }
    assert_false(decode_npdu("02 00 20 59 0F", &got));
    assert_false(decode_npdu("01 00 20 59 0F 00", &got));
}

static void cells_take_only_their_own_type(void **state)
{
    (void)state;
    struct bacnet_value one = {BACNET_ENUMERATED, 1, 0}, two = {BACNET_ENUMERATED, 2, 0};
    struct bacnet_value state_two = {BACNET_UNSIGNED, 2, 0}, other = {BACNET_FAILURE, 0, 0};
    assert_int_equal(bacnet_value_to_cell(SPACE_BI, one), 1);
    assert_int_equal(bacnet_value_to_cell(SPACE_MV, state_two), 2);
    assert_int_equal(bacnet_value_to_cell(SPACE_BI, two), CELL_NO_VALUE);
    assert_int_equal(bacnet_value_to_cell(SPACE_BI, other), CELL_NO_VALUE);
    assert_int_equal(bacnet_value_to_cell(SPACE_AI, state_two), CELL_NO_VALUE);
    assert_int_equal(bacnet_value_to_cell(SPACE_MV, one), CELL_NO_VALUE);
    assert_int_equal(bacnet_value_to_cell(SPACE_BI, (struct bacnet_value){.type = BACNET_NULL}),
                     CELL_NO_VALUE);
}

static void an_address_names_one_object_or_none(void **state)
{
    (void)state;
    uint32_t object;
    assert_true(bacnet_address_to_object((struct address){SPACE_MI, 4194302}, &object));
    assert_int_equal(object, 0x037FFFFE);
    assert_false(bacnet_address_to_object((struct address){SPACE_BO, 4194304}, &object));
    assert_false(bacnet_address_to_object((struct address){SPACE_COIL, 1}, &object));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(examples_encode_exactly),
        cmocka_unit_test(examples_decode_to_their_descriptions),
        cmocka_unit_test(a_truncated_datagram_never_decodes_as_complete),
        cmocka_unit_test(values_of_other_types_are_no_value),
        cmocka_unit_test(a_priority_array_has_an_item_for_each_element),
        cmocka_unit_test(headers_decide_whose_message_it_is),
        cmocka_unit_test(cells_take_only_their_own_type),
        cmocka_unit_test(an_address_names_one_object_or_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
