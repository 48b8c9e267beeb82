/* Tests the real link against scripted peers, on a pseudo-terminal or a loopback socket. */
#include "base/clock.h"
#include "peer.h"

#include <signal.h>

static void run_gree_examples(struct scripted_peer *peer)
{
    expect_read(peer, 10, COIL(5), LINK_OK, CELLS(0, 1, 0, 1, 0, 1, 0, 1, 0, 1));
    assert_true(expect_write(peer, 10, COIL(6), LINK_OK, CELLS(1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)));
    expect_read(peer, 10, WORD(1), LINK_OK, CELLS(0xAA55, 0x55AA));
    assert_true(expect_write(peer, 10, WORD(2), LINK_OK, CELLS(0x12, 0x23, 0x34)));
    expect_read(peer, 10, WORD(1), LINK_REFUSED, CELLS(0, 0));
    const struct traffic *traffic = link_traffic(peer->link);
    assert_int_equal(traffic->requests, 5);
    assert_int_equal(traffic->replies, 5);
    assert_int_equal(traffic->exceptions, 1);
    assert_string_equal(traffic->frames[0].words, "#10 read coil 5-14");
    peer_finish(peer);
}

static void gree_manual_rtu_frames(void **state)
{
    (void)state;
    const char *const *script = SCRIPT(
        "> 0A 01 00 05 00 0A AD 77", "< 0A 01 02 AA 02 E3 5C", "> 0A 0F 00 06 00 0B 02 FF 07 97 A0",
        "< 0A 0F 00 06 00 0B F5 76", "> 0A 03 00 01 00 02 94 B0", "< 0A 03 04 AA 55 55 AA CE 14",
        "> 0A 10 00 02 00 03 06 00 12 00 23 00 34 15 DF", "< 0A 10 00 02 00 03 20 B3",
        "> 0A 03 00 01 00 02 94 B0", "< 0A 83 03 70 F3");
    run_gree_examples(peer_start(NULL, LONG_TIMEOUT_MS, script));
    run_gree_examples(peer_start("rtu-tcp", LONG_TIMEOUT_MS, script));
}

static void gree_manual_tcp_frames(void **state)
{
    (void)state;
    /* The manual misprints the length of the second write as 09. */
    run_gree_examples(peer_start(
        "tcp", LONG_TIMEOUT_MS,
        SCRIPT("> ID 00 00 00 06 0A 01 00 05 00 0A", "< ID 00 00 00 05 0A 01 02 AA 02",
               "> ID 00 00 00 09 0A 0F 00 06 00 0B 02 FF 07", "< ID 00 00 00 06 0A 0F 00 06 00 0B",
               "> ID 00 00 00 06 0A 03 00 01 00 02", "< ID 00 00 00 07 0A 03 04 AA 55 55 AA",
               "> ID 00 00 00 0D 0A 10 00 02 00 03 06 00 12 00 23 00 34",
               "< ID 00 00 00 06 0A 10 00 02 00 03", "> ID 00 00 00 06 0A 03 00 01 00 02",
               "< ID 00 00 00 03 0A 83 03")));
}

static void chiller_manual_frames(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, LONG_TIMEOUT_MS,
                   SCRIPT("> 01 01 00 13 00 13 8C 02", "< 01 01 03 CD 6B 05 42 82",
                          "> 01 02 00 C4 00 16 B8 39", "< 01 02 03 AC DB 35 22 88",
                          "> 01 03 00 6B 00 03 74 17", "< 01 03 06 02 2B 00 00 00 64 05 7A",
                          "> 01 04 00 08 00 01 B0 08", "< 01 04 02 00 0A 39 37",
                          "> 01 0F 00 13 00 0A 02 CD 01 72 CB", "< 01 0F 00 13 00 0A 24 09",
                          "> 01 10 00 01 00 02 04 00 0A 01 02 92 30", "< 01 10 00 01 00 02 10 08"));
    expect_read(peer, 1, COIL(0x13), LINK_OK,
                CELLS(1, 0, 1, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 1));
    expect_read(peer, 1, (struct address){SPACE_DISCRETE, 0xC4}, LINK_OK,
                CELLS(0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1, 0, 1, 0, 1, 1));
    expect_read(peer, 1, WORD(0x6B), LINK_OK, CELLS(0x22B, 0, 0x64));
    expect_read(peer, 1, (struct address){SPACE_INPUT, 8}, LINK_OK, CELLS(10));
    expect_write(peer, 1, COIL(0x13), LINK_OK, CELLS(1, 0, 1, 1, 0, 0, 1, 1, 1, 0));
    expect_write(peer, 1, WORD(1), LINK_OK, CELLS(0x0A, 0x102));
    peer_finish(peer);
}

static void reaches_address_255_and_never_broadcasts(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT("> FF 03 00 65 00 01 *", "< FF 03 02 00 81 *"));
    assert_false(expect_write(peer, 0, WORD(1), LINK_REFUSED, CELLS(1)));
    assert_false(expect_write(peer, 256, WORD(1), LINK_REFUSED, CELLS(1)));
    assert_false(expect_write(peer, 1, WORD(1), LINK_REFUSED, CELLS(0x10000)));
    assert_false(expect_write(peer, 1, COIL(1), LINK_REFUSED, CELLS(2)));
    assert_false(expect_write(peer, 1, WORD(65535), LINK_REFUSED, CELLS(1, 2)));
    assert_false(expect_write(peer, 1, (struct address){SPACE_INPUT, 1}, LINK_REFUSED, CELLS(1)));
    expect_read(peer, 255, WORD(101), LINK_OK, CELLS(129));
    peer_finish(peer);
}

static void exceptions_have_their_meanings(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start(NULL, LONG_TIMEOUT_MS,
                                            SCRIPT("> 01 03 00 01 00 01 *", "< 01 83 01 *", //
                                                   "> 01 03 00 01 00 01 *", "< 01 83 02 *", //
                                                   "> 01 03 00 01 00 01 *", "< 01 83 06 *", //
                                                   "> 01 03 00 01 00 01 *", "< 01 83 04 *", //
                                                   "> 01 03 00 01 00 01 *", "< 01 83 0B *"));
    expect_read(peer, 1, WORD(1), LINK_REFUSED, CELLS(0));
    expect_read(peer, 1, WORD(1), LINK_REFUSED, CELLS(0));
    expect_read(peer, 1, WORD(1), LINK_BUSY, CELLS(0));
    link_set_no_data_hint(peer->link, "look at the CAN bus");
    expect_read(peer, 1, WORD(1), LINK_NO_DATA, CELLS(0));
    assert_non_null(strstr(link_traffic(peer->link)->hint, "CAN bus"));
    expect_read(peer, 1, WORD(1), LINK_TIMEOUT, CELLS(0));
    peer_finish(peer);
}

static void late_reply_is_not_taken_for_the_next(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, SHORT_TIMEOUT_MS,
                   SCRIPT("> 01 03 00 0A 00 01 *", //
                          "> 01 03 00 14 00 02 *", "< 01 03 02 00 0A * 01 03 04 00 14 00 15 *"));
    expect_read(peer, 1, WORD(10), LINK_TIMEOUT, CELLS(0));
    assert_non_null(strstr(link_traffic(peer->link)->hint, "wiring"));
    assert_true(link_traffic(peer->link)->load == 0);
    expect_read(peer, 1, WORD(20), LINK_OK, CELLS(20));
    assert_int_equal(link_traffic(peer->link)->strays, 1);
    assert_true(link_traffic(peer->link)->load > 0);
    assert_string_equal(link_traffic(peer->link)->hint, "");
    peer_finish(peer);
}

static void late_refusal_is_not_taken_for_the_next(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, SHORT_TIMEOUT_MS,
                   SCRIPT("> 01 03 00 0A 00 01 *",                                        //
                          "> 01 03 00 14 00 02 *", "< 01 83 02 *",                        //
                          "> 01 01 00 00 00 01 *", "< 01 03 04 00 00 00 00 * 01 81 02 *", //
                          "> 01 03 00 14 00 02 *", "< 01 03 04 00 14 00 15 *"));
    expect_read(peer, 1, WORD(10), LINK_TIMEOUT, CELLS(0));
    expect_read(peer, 1, WORD(20), LINK_OK, CELLS(20, 21));
    peer_finish(peer);
}

static void write_waits_until_the_device_is_synchronized(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start(
        NULL, SHORT_TIMEOUT_MS,
        SCRIPT("> 01 10 00 05 00 01 02 00 01 *", //
               "> 01 03 00 00 00 01 *",          //
               "> 01 01 00 00 00 01 *", "< 01 10 00 05 00 01 * 01 03 02 00 00 * 01 01 01 00 *",
               "> 01 10 00 05 00 01 02 00 02 *", "< 01 90 03 *"));
    assert_true(expect_write(peer, 1, WORD(5), LINK_TIMEOUT, CELLS(1)));
    assert_false(expect_write(peer, 1, WORD(5), LINK_TIMEOUT, CELLS(2)));
    assert_true(expect_write(peer, 1, WORD(5), LINK_REFUSED, CELLS(2)));
    peer_finish(peer);
}

static void neither_an_echo_nor_a_wrong_acknowledgement_confirms_a_write(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, SHORT_TIMEOUT_MS,
                   SCRIPT("> 01 10 00 05 00 01 02 00 01 *",
                          "< 01 10 00 05 00 01 02 00 01 * 01 10 00 06 00 01 * "
                          "02 10 00 05 00 01 * 01 10 00 05 00 02 *"));
    assert_true(expect_write(peer, 1, WORD(5), LINK_TIMEOUT, CELLS(1)));
    assert_false(peer->receipt.answered);
    peer_finish(peer);
}

static void duplicate_is_detected_by_padding_or_a_sync_read(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, LONG_TIMEOUT_MS,
                   SCRIPT("> 01 03 00 0A 00 01 *", "< 01 03 02 00 0A *",               //
                          "> 01 03 00 14 00 02 *", "< 01 03 02 00 0A * 01 83 02 *",    //
                          "> 01 03 00 14 00 01 *", "< 01 03 02 00 14 *",               //
                          "> 01 03 00 1E 00 01 *", "< 01 03 02 00 14 *",               //
                          "> 01 01 00 00 00 01 *", "< 01 03 02 00 1E * 01 01 01 00 *", //
                          "> 01 03 00 1E 00 01 *", "< 01 03 02 00 1E *"));
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(10));
    expect_read(peer, 1, WORD(20), LINK_OK, CELLS(20));
    expect_read(peer, 1, WORD(30), LINK_OK, CELLS(30));
    peer_finish(peer);
}

static void another_master_stops_us_until_the_bus_is_shared(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, LONG_TIMEOUT_MS,
                   SCRIPT("> 01 03 00 0A 00 01 *", "< 01 03 00 63 00 01 *", //
                          "> 01 03 00 0A 00 02 *", "< 01 03 02 00 63 * 01 03 04 00 0A 00 0B *",
                          "> 01 03 00 14 00 01 *", "< 01 03 00 63 00 01 * 01 03 02 00 63 *"));
    expect_read(peer, 1, WORD(10), LINK_OTHER_MASTER, CELLS(0));
    assert_false(expect_write(peer, 2, WORD(5), LINK_OTHER_MASTER, CELLS(1)));
    link_allow_shared_bus(peer->link);
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(10));
    expect_read(peer, 1, WORD(20), LINK_DAMAGED, CELLS(0));
    peer_finish(peer);
}

static void closed_connection_repeats_a_read_but_never_a_write(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start("rtu-tcp", LONG_TIMEOUT_MS,
                                            SCRIPT("> 01 03 00 0A 00 01 *", "close",              //
                                                   "> 01 03 00 0A 00 01 *", "< 01 03 02 00 0A *", //
                                                   "> 01 10 00 05 00 01 02 00 01 *", "close"));
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(10));
    assert_true(expect_write(peer, 1, WORD(5), LINK_DOWN, CELLS(1)));
    peer_finish(peer);
}

static void write_notices_a_connection_closed_while_idle(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start("tcp", LONG_TIMEOUT_MS, SCRIPT("close"));
    peer_run_script(peer, SCRIPT("> ID 00 00 00 09 01 10 00 05 00 01 02 00 01",
                                 "< ID 00 00 00 06 01 10 00 05 00 01"));
    assert_true(expect_write(peer, 1, WORD(5), LINK_OK, CELLS(1)));
    peer_finish(peer);
}

static void cancelling_ends_a_wait_for_the_rest_of_a_reply(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start("tcp", LONG_TIMEOUT_MS,
                   SCRIPT("> ID 00 00 00 06 01 03 00 0A 00 01", "< ID 00 00 00 05 01", "cancel"));
    expect_read(peer, 1, WORD(10), LINK_CANCELLED, CELLS(0));
    assert_false(expect_write(peer, 1, WORD(5), LINK_CANCELLED, CELLS(1)));
    peer_finish(peer);
}

static void silence_is_kept_between_frames(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start(NULL, LONG_TIMEOUT_MS,
                                            SCRIPT("> 01 03 00 0A 00 01 *", "< 01 03 02 00 0A *",
                                                   "> 01 01 00 0A 00 01 *", "< 01 01 01 01 *"));
    link_set_serial(peer->link, (struct serial){300, 'N', 1});
    int64_t began = clock_ms();
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(10));
    expect_read(peer, 1, COIL(10), LINK_OK, CELLS(1));
    assert_true(clock_ms() - began >= 116); /* 3.5 characters */
    assert_string_equal(link_traffic(peer->link)->settings, "300 8N1");
    peer_finish(peer);
}

static void targets_are_parsed(void **state)
{
    (void)state;
    static const struct {
        const char *text, *where;
        enum link_transport transport;
        int port;
    } good[] = {
        {"/dev/ttyUSB0", "/dev/ttyUSB0", LINK_SERIAL, 0},
        {"tcp://gateway", "gateway", LINK_TCP, 502},
        {"TCP://[::1]:1502/", "::1", LINK_TCP, 1502},
        {"rtu-tcp://192.0.2.1:4001", "192.0.2.1", LINK_RTU_TCP, 4001},
        {"bacnet://gateway", "gateway", LINK_BACNET, 47808},
    };
    static const char *const bad[] = {"",          "tcp://",        "tcp://:502",  "tcp://a:0",
                                      "tcp://a:b", "tcp://a:65536", "rtu-tcp://a", "udp://a",
                                      "tcp://a/b", "tcp://[::1"};
    struct link_target target;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_true(link_parse_target(good[i].text, &target, &error));
        assert_string_equal(target.where, good[i].where);
        assert_int_equal(target.transport, good[i].transport);
        assert_int_equal(target.port, good[i].port);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(link_parse_target(bad[i], &target, &error));
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gree_manual_rtu_frames),
        cmocka_unit_test(gree_manual_tcp_frames),
        cmocka_unit_test(chiller_manual_frames),
        cmocka_unit_test(reaches_address_255_and_never_broadcasts),
        cmocka_unit_test(exceptions_have_their_meanings),
        cmocka_unit_test(late_reply_is_not_taken_for_the_next),
        cmocka_unit_test(late_refusal_is_not_taken_for_the_next),
        cmocka_unit_test(write_waits_until_the_device_is_synchronized),
        cmocka_unit_test(neither_an_echo_nor_a_wrong_acknowledgement_confirms_a_write),
        cmocka_unit_test(duplicate_is_detected_by_padding_or_a_sync_read),
        cmocka_unit_test(another_master_stops_us_until_the_bus_is_shared),
        cmocka_unit_test(closed_connection_repeats_a_read_but_never_a_write),
        cmocka_unit_test(write_notices_a_connection_closed_while_idle),
        cmocka_unit_test(cancelling_ends_a_wait_for_the_rest_of_a_reply),
        cmocka_unit_test(silence_is_kept_between_frames),
        cmocka_unit_test(targets_are_parsed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
