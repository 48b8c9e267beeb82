/* The real link against replies that are not its own: by transaction id, and from other masters. */
#include "peer.h"

#include <signal.h>

#define WRITE "> 01 10 00 05 00 01 02 00 01 *"
#define ACKNOWLEDGEMENT "01 10 00 05 00 01 *"

/* After these two reads, a reply is no longer taken for a leftover of an earlier run. */
#define OPENING                                                                                    \
    "> 01 01 00 00 00 01 *", "< 01 01 01 01 *", "> 01 03 00 0A 00 01 *", "< 01 03 02 00 0A *"

static void read_opening(struct peer *peer)
{
    reads(peer, 1, COIL(0), LINK_OK, CELLS(1));
    reads(peer, 1, WORD(10), LINK_OK, CELLS(10));
}

/* Sends the script's bytes, and drains until the link has heard them. */
static enum link_result hears(struct peer *peer, const char *const *script)
{
    uint64_t frames = link_traffic(peer->link)->frame_count;
    enum link_result result = LINK_OK;
    play_next(peer, script);
    await_script(peer);
    for (int ms = 0; ms < PATIENCE_MS && link_traffic(peer->link)->frame_count == frames; ms++) {
        poll(NULL, 0, 1);
        result = link_await_late_reply(peer->link, &peer->error);
    }
    return result;
}

static void only_our_id_answers_once_the_server_has_echoed_one(void **state)
{
    (void)state;
    struct peer *peer =
        start("tcp", PATIENCE_MS,
              SCRIPT("> ID 00 00 00 06 01 03 00 0A 00 01", "< ID 00 00 00 05 01 03 02 00 0A",
                     "> ID 00 00 00 06 01 01 00 00 00 01", "< OLD 00 00 00 04 01 01 01 00",
                     "< 00 00 00 00 00 04 01 01 01 00", "< ID 00 00 00 04 01 01 01 01"));
    reads(peer, 1, WORD(10), LINK_OK, CELLS(10));
    reads(peer, 1, COIL(0), LINK_OK, CELLS(1));
    assert_false(link_take_invalidation(peer->link));
    assert_memory_equal(link_traffic(peer->link)->frames[2].bytes, peer->id, sizeof peer->id);
    finish(peer);
}

static void an_answer_with_id_0_is_doubted_when_our_id_comes_back(void **state)
{
    (void)state;
    struct peer *peer =
        start("tcp", PATIENCE_MS,
              SCRIPT("> ID 00 00 00 06 01 03 00 0A 00 01", "< 00 00 00 00 00 05 01 03 02 00 63"));
    reads(peer, 1, WORD(10), LINK_OK, CELLS(0x63));
    assert_int_equal(hears(peer, SCRIPT("< ID 00 00 00 05 01 03 02 00 0A")), LINK_OK);
    assert_true(link_take_invalidation(peer->link));
    finish(peer);
}

static void a_reply_left_over_is_another_master_and_stops_writes(void **state)
{
    (void)state;
    static const char *const left_over[] = {"< 01 03 02 00 63 *", "< 02 03 02 00 0A *",
                                            "< 01 84 02 *", "< 01 06 00 01 00 03 *",
                                            "< 01 17 02 00 0A *"};
    for (size_t i = 0; i < COUNT_OF(left_over); i++) {
        struct peer *peer = start(NULL, PATIENCE_MS, SCRIPT(OPENING));
        read_opening(peer);
        assert_int_equal(hears(peer, SCRIPT(left_over[i])), LINK_OTHER_MASTER);
        assert_true(link_take_invalidation(peer->link));
        link_allow_shared_bus(peer->link);
        assert_false(writes(peer, 1, WORD(5), LINK_DAMAGED, CELLS(1)));
        assert_int_equal(hears(peer, SCRIPT("< 01 03 02 00 64 *")), LINK_OK);
        assert_false(link_take_invalidation(peer->link));
        assert_non_null(strstr(link_traffic(peer->link)->hint, "Another master"));
        finish(peer);
    }
}

static void copies_of_our_replies_are_no_other_master(void **state)
{
    (void)state;
    struct peer *peer = start(NULL, PATIENCE_MS, SCRIPT(OPENING));
    read_opening(peer);
    assert_int_equal(hears(peer, SCRIPT("< 01 03 02 00 0A * 01 01 01 01 *")), LINK_OK);
    assert_false(link_take_invalidation(peer->link));
    finish(peer);
}

static void true_replies_behind_two_copies_raise_doubt_but_are_ours(void **state)
{
    (void)state;
    struct peer *peer = start(NULL, PATIENCE_MS,
                              SCRIPT(OPENING, "> 01 01 00 08 00 01 *", "< 01 01 01 01 *",
                                     "> 01 03 00 14 00 01 *", "< 01 03 02 00 0A *"));
    struct link_cell cell = {.address = COIL(8)};
    read_opening(peer);
    link_read(peer->link, 1, &cell, 1, &peer->error);
    cell.address = WORD(20);
    link_read(peer->link, 1, &cell, 1, &peer->error);
    assert_int_equal(hears(peer, SCRIPT("< 01 01 01 00 * 01 03 02 00 14 *")), LINK_OK);
    assert_true(link_take_invalidation(peer->link));
    finish(peer);
}

static void the_remains_of_a_second_reply_raise_doubt(void **state)
{
    (void)state;
    struct peer *peer =
        start(NULL, PATIENCE_MS, SCRIPT("> 01 03 00 0A 00 03 *", "< 01 03 06 00 01 00 02 00 03 *"));
    reads(peer, 1, WORD(10), LINK_OK, CELLS(1, 2, 3));
    assert_int_equal(hears(peer, SCRIPT("< 00 0A 00 0B 00 0C 55 55")), LINK_OK);
    assert_true(link_take_invalidation(peer->link));
    finish(peer);
}

/* A line that is shared with a master whose reply has been heard. */
static struct peer *start_shared(void)
{
    struct peer *peer = start(NULL, PATIENCE_MS, SCRIPT(OPENING));
    link_allow_shared_bus(peer->link);
    read_opening(peer);
    hears(peer, SCRIPT("< 02 03 02 00 0A *"));
    return peer;
}

static void on_a_shared_line_two_reads_must_agree_and_nothing_may_follow(void **state)
{
    (void)state;
    struct peer *peer = start_shared();
    play_next(peer, SCRIPT("> 01 03 00 14 00 02 *", "< 01 03 04 00 63 00 00 *",            //
                           "> 01 03 00 14 00 01 *", "< 01 03 02 00 63 * 01 03 02 00 14 *", //
                           "> 01 03 00 14 00 02 *", "< 01 03 04 00 14 00 15 *",            //
                           "> 01 03 00 14 00 01 *", "< 01 03 02 00 14 *"));
    reads(peer, 1, WORD(20), LINK_OK, CELLS(20));
    finish(peer);
}

static void values_that_keep_changing_are_read_on_a_shared_line(void **state)
{
    (void)state;
    struct peer *peer = start_shared();
    play_next(peer, SCRIPT("> 01 03 00 14 00 02 *", "< 01 03 04 00 01 00 00 *", //
                           "> 01 03 00 14 00 01 *", "< 01 03 02 00 02 *",       //
                           "> 01 03 00 14 00 02 *", "< 01 03 04 00 03 00 00 *", //
                           "> 01 03 00 14 00 01 *", "< 01 03 02 00 04 *"));
    reads(peer, 1, WORD(20), LINK_OK, CELLS(4));
    finish(peer);
}

static void any_exception_answers_a_write_and_is_named(void **state)
{
    (void)state;
    static const struct {
        const char *reply, *words;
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
        struct peer *peer = start(NULL, PATIENCE_MS, SCRIPT(WRITE, cases[i].reply));
        assert_true(writes(peer, 1, WORD(5), cases[i].result, CELLS(1)));
        assert_true(peer->receipt.answered);
        assert_non_null(strstr(peer->error.text, cases[i].words));
        finish(peer);
    }
}

static void a_write_that_draws_two_replies_has_no_known_outcome(void **state)
{
    (void)state;
    static const char *const replies[] = {"< 01 90 02 * " ACKNOWLEDGEMENT,
                                          "< " ACKNOWLEDGEMENT " 01 90 02 *"};
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        struct peer *peer = start(NULL, PATIENCE_MS, SCRIPT(OPENING, WRITE, replies[i]));
        read_opening(peer);
        assert_true(writes(peer, 1, WORD(5), LINK_DAMAGED, CELLS(1)));
        assert_false(peer->receipt.answered);
        finish(peer);
    }
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_our_id_answers_once_the_server_has_echoed_one),
        cmocka_unit_test(an_answer_with_id_0_is_doubted_when_our_id_comes_back),
        cmocka_unit_test(a_reply_left_over_is_another_master_and_stops_writes),
        cmocka_unit_test(copies_of_our_replies_are_no_other_master),
        cmocka_unit_test(true_replies_behind_two_copies_raise_doubt_but_are_ours),
        cmocka_unit_test(the_remains_of_a_second_reply_raise_doubt),
        cmocka_unit_test(on_a_shared_line_two_reads_must_agree_and_nothing_may_follow),
        cmocka_unit_test(values_that_keep_changing_are_read_on_a_shared_line),
        cmocka_unit_test(any_exception_answers_a_write_and_is_named),
        cmocka_unit_test(a_write_that_draws_two_replies_has_no_known_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
