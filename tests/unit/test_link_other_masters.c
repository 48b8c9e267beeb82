/* Tests the real link with replies that are not meant for it: replies with the wrong transaction
 * id, and replies to other masters. */
#include "peer.h"

#include <signal.h>

#define WRITE "> 01 10 00 05 00 01 02 00 01 *"
#define ACKNOWLEDGEMENT "01 10 00 05 00 01 *"

/* After these two reads, a stray reply cannot be a leftover from an earlier run of the program. */
#define FIRST_READS                                                                                \
    "> 01 01 00 00 00 01 *", "< 01 01 01 01 *", "> 01 03 00 0A 00 01 *", "< 01 03 02 00 0A *"

static void do_first_reads(struct scripted_peer *peer)
{
    expect_read(peer, 1, COIL(0), LINK_OK, CELLS(1));
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(10));
}

/* Sends the script's bytes, and lets the link receive until it has recorded them. */
static enum link_result send_to_link(struct scripted_peer *peer, const char *const *script)
{
    uint64_t frames = link_traffic(peer->link)->frame_count;
    enum link_result result = LINK_OK;
    peer_run_script(peer, script);
    peer_await_script(peer);
    for (int ms = 0; ms < LONG_TIMEOUT_MS && link_traffic(peer->link)->frame_count == frames;
         ms++) {
        poll(NULL, 0, 1);
        result = link_await_late_reply(peer->link, &peer->error);
    }
    return result;
}

static void only_our_id_answers_once_the_server_has_echoed_one(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start("tcp", LONG_TIMEOUT_MS,
                   SCRIPT("> ID 00 00 00 06 01 03 00 0A 00 01", "< ID 00 00 00 05 01 03 02 00 0A",
                          "> ID 00 00 00 06 01 01 00 00 00 01", "< OLD 00 00 00 04 01 01 01 00",
                          "< 00 00 00 00 00 04 01 01 01 00", "< ID 00 00 00 04 01 01 01 01"));
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(10));
    expect_read(peer, 1, COIL(0), LINK_OK, CELLS(1));
    assert_false(link_take_invalidation(peer->link));
    assert_memory_equal(link_traffic(peer->link)->frames[2].bytes, peer->id, sizeof peer->id);
    peer_finish(peer);
}

static void an_answer_with_id_0_is_invalidated_when_our_id_comes_back(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start(
        "tcp", LONG_TIMEOUT_MS,
        SCRIPT("> ID 00 00 00 06 01 03 00 0A 00 01", "< 00 00 00 00 00 05 01 03 02 00 63"));
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(0x63));
    assert_int_equal(send_to_link(peer, SCRIPT("< ID 00 00 00 05 01 03 02 00 0A")), LINK_OK);
    assert_true(link_take_invalidation(peer->link));
    peer_finish(peer);
}

static void an_extra_reply_shows_another_master_and_stops_writes(void **state)
{
    (void)state;
    static const char *const strays[] = {"< 01 03 02 00 63 *", "< 02 03 02 00 0A *", "< 01 84 02 *",
                                         "< 01 06 00 01 00 03 *", "< 01 17 02 00 0A *"};
    for (size_t i = 0; i < COUNT_OF(strays); i++) {
        struct scripted_peer *peer = peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT(FIRST_READS));
        do_first_reads(peer);
        assert_int_equal(send_to_link(peer, SCRIPT(strays[i])), LINK_OTHER_MASTER);
        assert_true(link_take_invalidation(peer->link));
        link_allow_shared_bus(peer->link);
        assert_false(expect_write(peer, 1, WORD(5), LINK_DAMAGED, CELLS(1)));
        assert_int_equal(send_to_link(peer, SCRIPT("< 01 03 02 00 64 *")), LINK_OK);
        assert_false(link_take_invalidation(peer->link));
        assert_non_null(strstr(link_traffic(peer->link)->hint, "Another master"));
        peer_finish(peer);
    }
}

static void copies_of_our_replies_do_not_show_another_master(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT(FIRST_READS));
    do_first_reads(peer);
    assert_int_equal(send_to_link(peer, SCRIPT("< 01 03 02 00 0A * 01 01 01 01 *")), LINK_OK);
    assert_false(link_take_invalidation(peer->link));
    peer_finish(peer);
}

static void real_replies_after_two_copies_invalidate_values_but_are_ours(void **state)
{
    (void)state;
    struct scripted_peer *peer =
        peer_start(NULL, LONG_TIMEOUT_MS,
                   SCRIPT(FIRST_READS, "> 01 01 00 08 00 01 *", "< 01 01 01 01 *",
                          "> 01 03 00 14 00 01 *", "< 01 03 02 00 0A *"));
    struct link_cell cell = {.address = COIL(8)};
    do_first_reads(peer);
    link_read(peer->link, 1, &cell, 1, &peer->error);
    cell.address = WORD(20);
    link_read(peer->link, 1, &cell, 1, &peer->error);
    assert_int_equal(send_to_link(peer, SCRIPT("< 01 01 01 00 * 01 03 02 00 14 *")), LINK_OK);
    assert_true(link_take_invalidation(peer->link));
    peer_finish(peer);
}

static void a_fragment_of_a_second_reply_invalidates_values(void **state)
{
    (void)state;
    struct scripted_peer *peer = peer_start(
        NULL, LONG_TIMEOUT_MS, SCRIPT("> 01 03 00 0A 00 03 *", "< 01 03 06 00 01 00 02 00 03 *"));
    expect_read(peer, 1, WORD(10), LINK_OK, CELLS(1, 2, 3));
    assert_int_equal(send_to_link(peer, SCRIPT("< 00 0A 00 0B 00 0C 55 55")), LINK_OK);
    assert_true(link_take_invalidation(peer->link));
    peer_finish(peer);
}

/* Starts a shared line on which the link has already received a reply to another master. */
static struct scripted_peer *start_shared(void)
{
    struct scripted_peer *peer = peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT(FIRST_READS));
    link_allow_shared_bus(peer->link);
    do_first_reads(peer);
    send_to_link(peer, SCRIPT("< 02 03 02 00 0A *"));
    return peer;
}

static void on_a_shared_line_two_reads_must_agree_and_nothing_may_follow(void **state)
{
    (void)state;
    struct scripted_peer *peer = start_shared();
    peer_run_script(peer, SCRIPT("> 01 03 00 14 00 02 *", "< 01 03 04 00 63 00 00 *",            //
                                 "> 01 03 00 14 00 01 *", "< 01 03 02 00 63 * 01 03 02 00 14 *", //
                                 "> 01 03 00 14 00 02 *", "< 01 03 04 00 14 00 15 *",            //
                                 "> 01 03 00 14 00 01 *", "< 01 03 02 00 14 *"));
    expect_read(peer, 1, WORD(20), LINK_OK, CELLS(20));
    peer_finish(peer);
}

static void values_that_keep_changing_are_read_on_a_shared_line(void **state)
{
    (void)state;
    struct scripted_peer *peer = start_shared();
    peer_run_script(peer, SCRIPT("> 01 03 00 14 00 02 *", "< 01 03 04 00 01 00 00 *", //
                                 "> 01 03 00 14 00 01 *", "< 01 03 02 00 02 *",       //
                                 "> 01 03 00 14 00 02 *", "< 01 03 04 00 03 00 00 *", //
                                 "> 01 03 00 14 00 01 *", "< 01 03 02 00 04 *"));
    expect_read(peer, 1, WORD(20), LINK_OK, CELLS(4));
    peer_finish(peer);
}

static void any_exception_answers_a_write_and_is_named(void **state)
{
    (void)state;
    static const struct {
        const char *reply, *message;
        enum link_result result;
    } cases[] = {
        {"< 01 90 02 *", "exception 02", LINK_REFUSED},
        {"< 01 90 04 *", "exception 04", LINK_NO_DATA},
        {"< 01 90 05 *", "exception 05", LINK_BUSY},
        {"< 01 90 06 *", "exception 06", LINK_BUSY},
        {"< 01 90 0A *", "exception 0A", LINK_TIMEOUT},
        {"< 01 90 0B *", "exception 0B", LINK_TIMEOUT},
        {"< 01 90 63 *", "exception 63", LINK_DAMAGED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scripted_peer *peer =
            peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT(WRITE, cases[i].reply));
        assert_true(expect_write(peer, 1, WORD(5), cases[i].result, CELLS(1)));
        assert_true(peer->receipt.answered);
        assert_non_null(strstr(peer->error.text, cases[i].message));
        peer_finish(peer);
    }
}

static void a_write_that_gets_two_replies_has_no_known_outcome(void **state)
{
    (void)state;
    static const char *const replies[] = {"< 01 90 02 * " ACKNOWLEDGEMENT,
                                          "< " ACKNOWLEDGEMENT " 01 90 02 *"};
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        struct scripted_peer *peer =
            peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT(FIRST_READS, WRITE, replies[i]));
        do_first_reads(peer);
        assert_true(expect_write(peer, 1, WORD(5), LINK_DAMAGED, CELLS(1)));
        assert_false(peer->receipt.answered);
        peer_finish(peer);
    }
}

static void a_forgotten_master_stops_the_link_only_if_it_is_heard_again(void **state)
{
    (void)state;
    const char *const request = "< 05 03 00 01 00 02 *";
    struct scripted_peer *peer = peer_start(NULL, LONG_TIMEOUT_MS, SCRIPT(FIRST_READS));
    do_first_reads(peer);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(send_to_link(peer, SCRIPT(request)), LINK_OTHER_MASTER);
        link_forget_other_master(peer->link);
    }
    peer_run_script(peer, SCRIPT("> 01 01 00 00 00 01 *", "< 01 01 01 01 *"));
    expect_read(peer, 1, COIL(0), LINK_OK, CELLS(1));
    peer_finish(peer);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_our_id_answers_once_the_server_has_echoed_one),
        cmocka_unit_test(an_answer_with_id_0_is_invalidated_when_our_id_comes_back),
        cmocka_unit_test(an_extra_reply_shows_another_master_and_stops_writes),
        cmocka_unit_test(a_forgotten_master_stops_the_link_only_if_it_is_heard_again),
        cmocka_unit_test(copies_of_our_replies_do_not_show_another_master),
        cmocka_unit_test(real_replies_after_two_copies_invalidate_values_but_are_ours),
        cmocka_unit_test(a_fragment_of_a_second_reply_invalidates_values),
        cmocka_unit_test(on_a_shared_line_two_reads_must_agree_and_nothing_may_follow),
        cmocka_unit_test(values_that_keep_changing_are_read_on_a_shared_line),
        cmocka_unit_test(any_exception_answers_a_write_and_is_named),
        cmocka_unit_test(a_write_that_gets_two_replies_has_no_known_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
