/* Tests when an unattended line tries again after another master was heard. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/memory.h"
#include "poll/device/pause.h"

#define MINUTE_MS ((int64_t)60000)

static void expect_pause(struct line_pause *pause, int64_t *now_ms, int minutes)
{
    int64_t half_ms = *now_ms + minutes * MINUTE_MS / 2, end_ms = *now_ms + minutes * MINUTE_MS;
    pause_begin(pause, *now_ms);
    assert_int_equal(pause_take_step(pause, half_ms - 1), PAUSE_NOTHING);
    assert_int_equal(pause_take_step(pause, half_ms), PAUSE_FORGET);
    assert_int_equal(pause_take_step(pause, end_ms - 1), PAUSE_NOTHING);
    assert_int_equal(pause_take_step(pause, end_ms), PAUSE_END);
    assert_int_equal(pause_take_step(pause, end_ms), PAUSE_NOTHING);
    *now_ms = end_ms;
}

static void the_wait_doubles_while_it_keeps_happening(void **state)
{
    (void)state;
    static const int minutes[] = {1, 2, 4, 8, 16, 32, 60, 60};
    struct line_pause pause = {0};
    int64_t now_ms = 1;
    for (size_t i = 0; i < COUNT_OF(minutes); i++)
        expect_pause(&pause, &now_ms, minutes[i]);
    now_ms += 11 * MINUTE_MS;
    expect_pause(&pause, &now_ms, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_wait_doubles_while_it_keeps_happening)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
