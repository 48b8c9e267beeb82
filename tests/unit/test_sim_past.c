/* The past of a scenario: its timetables, the values that it moves, and its join with the start. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/text.h"
#include "sim/compile_script.h"
#include "sim/past.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MINUTE ((time_t)60)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define MONDAY ((time_t)1797811200) /* 2026-12-21T00:00:00Z */
#define NOON (MONDAY + 12 * HOUR)

struct played {
    struct arena arena;
    struct scenario *scenario;
    const struct device_script *script;
    struct error error;
    struct sim_past *past;
    struct sim_picture picture;
    time_t time;
};

static void assert_near(double number, double expected, double tolerance)
{
    if (!(fabs(number - expected) <= tolerance))
        fail_msg("%g is not within %g of %g", number, tolerance, expected);
}

static bool compile(struct played *played, const char *base, const char *text)
{
    char file[1024];
    text_format(file, sizeof file, "format = 1; extends = \"%s\";\n%s", base, text);
    *played = (struct played){0};
    played->scenario = scenario_parse("site.cfg", file, &played->error);
    if (played->scenario)
        played->script = compile_script(played->scenario, 1, &played->arena, &played->error);
    return played->script != NULL;
}

static void finish(struct played *played)
{
    if (played->past)
        sim_past_free(played->past);
    if (played->scenario)
        scenario_free(played->scenario);
    arena_free(&played->arena);
}

static void begin(struct played *played, time_t from, time_t start)
{
    if (played->past)
        sim_past_free(played->past);
    played->past = sim_past_new(played->script, start);
    played->time = from;
    played->picture = sim_past_step(played->past, from);
}

/* One room that is on, with a setpoint of 24 and a temperature of 24.3. */
static void play_room(struct played *played, const char *text, time_t start)
{
    char both[900];
    text_format(both, sizeof both, "units = ({ id = \"sys1 idu1\"; }); %s", text);
    if (!compile(played, "gateway", both))
        fail_msg("%s", played->error.text);
    begin(played, start - 7 * DAY, start);
}

static void advance(struct played *played, time_t time)
{
    assert_true(time >= played->time);
    while (played->time < time) {
        played->time = time - played->time > MINUTE ? played->time + MINUTE : time;
        played->picture = sim_past_step(played->past, played->time);
    }
}

static double read_at(struct played *played, time_t time, const char *id, const char *key)
{
    advance(played, time);
    const struct image_layout *layout = &played->script->layout;
    const struct sim_slot *slot = layout->slots;
    while (strcmp(slot->id, id) != 0)
        slot++;
    struct image_view view = {layout, slot, (uint32_t *)played->picture.image};
    return image_get(view, kind_point(slot->kind, key)).number;
}

/* Checks that an event with these keys applies from `from` until `until`, and not just outside. */
static void check_period(const char *keys, time_t start, time_t from, time_t until)
{
    char text[256];
    struct played played;
    text_format(text, sizeof text,
                "past_events = ({ %s id = \"idu1\"; set = { setpoint = 20; }; });", keys);
    play_room(&played, text, start);
    begin(&played, from - 1, start);
    assert_int_equal(read_at(&played, from - 1, "idu1", "setpoint"), 24);
    assert_int_equal(read_at(&played, from, "idu1", "setpoint"), 20);
    assert_int_equal(read_at(&played, until - 1, "idu1", "setpoint"), 20);
    assert_int_equal(read_at(&played, until, "idu1", "setpoint"), 24);
    finish(&played);
}

static void test_timetables(void **state)
{
    (void)state;
    const time_t night = MONDAY + 3 * HOUR + 2 * MINUTE, friday = MONDAY - 3 * DAY;
    check_period("from = \"03:02\"; for = 600;", NOON, night, night + 600);
    check_period("from = \"03:02\"; for = 600;", night + HOUR, night - DAY, night - DAY + 600);
    check_period("from = \"Fri 9:30\"; until = \"sat 10:00\";", NOON, friday + 570 * MINUTE,
                 friday + 34 * HOUR);
    check_period("from = \"11:30\"; until = \"10:00\";", NOON, MONDAY - 750 * MINUTE,
                 MONDAY + 10 * HOUR);
    check_period("from = \"2d3h\"; until = \"5h\";", NOON, NOON - 51 * HOUR, NOON - 5 * HOUR);
    check_period("every = 600; for = 120;", NOON, NOON - 1200, NOON - 1080);
    check_period("from = \"65m\"; every = 600; for = 120;", NOON, NOON - 300, NOON - 180);
    check_period("during = \"mon, fri 22:00-06:00\";", NOON, friday + 22 * HOUR,
                 friday + 30 * HOUR);
    check_period("during = \"sat-sun\";", NOON, MONDAY - 2 * DAY, MONDAY);
    check_period("outside = \"mon-fri 08:00-18:00\";", NOON, friday + 18 * HOUR, MONDAY + 8 * HOUR);
    check_period("outside = \"mon-fri 08:00-18:00\";", MONDAY, friday + 18 * HOUR, MONDAY - HOUR);
}

static void test_hours_are_local(void **state)
{
    (void)state;
    setenv("TZ", "CST-8", 1);
    tzset();
    check_period("from = \"03:02\"; for = 60;", NOON, MONDAY - 298 * MINUTE, MONDAY - 297 * MINUTE);
    check_period("during = \"mon 08:00-09:00\";", NOON, MONDAY, MONDAY + HOUR);
    setenv("TZ", "UTC", 1);
    tzset();
}

static void test_a_room_follows_its_setpoint_while_on_and_the_day_while_off(void **state)
{
    (void)state;
    struct played played;
    play_room(&played,
              "past_events = ({ during = \"wed\"; id = \"idu1\"; set = { setpoint = 18; }; },"
              "  { during = \"sat\"; id = \"idu1\"; set = { power = \"off\"; }; });"
              "past_values = ({ id = \"idu1\"; point = \"room_temp\"; to = 30; daily = 5; },"
              "  { id = \"idu1\"; point = \"room_temp\"; while = { power = \"on\"; };"
              "    to = \"setpoint\"; plus = 1; lag = 1800; });",
              NOON);
    const time_t wednesday = MONDAY - 5 * DAY, saturday = MONDAY - 2 * DAY;
    assert_near(read_at(&played, wednesday - 1, "idu1", "room_temp"), 25, 0.01);
    assert_near(read_at(&played, wednesday + 1800, "idu1", "room_temp"), 19 + 6 * exp(-1), 0.2);
    assert_near(read_at(&played, wednesday + 6 * HOUR, "idu1", "room_temp"), 19, 0.01);
    assert_near(read_at(&played, saturday + 3 * HOUR, "idu1", "room_temp"), 25, 1.05);
    assert_near(read_at(&played, saturday + 15 * HOUR, "idu1", "room_temp"), 35, 1.05);
    finish(&played);
}

static void test_live_events_are_not_in_the_past(void **state)
{
    (void)state;
    struct played played;
    play_room(&played,
              "events = ({ every = 60; for = 59; device = \"silent\"; });"
              "past_events = ({ from = \"2h\"; for = 60; device = \"no-data\"; });",
              NOON);
    begin(&played, NOON - 2 * HOUR, NOON);
    assert_int_equal(played.picture.state, SIM_DEVICE_NO_DATA);
    advance(&played, NOON - 30);
    assert_int_equal(played.picture.state, SIM_DEVICE_OK);
    finish(&played);
}

/* A second before the start, every point must be as it is at the start, but for its drift. */
static void check_join(struct played *played, time_t start)
{
    const struct device_script *script = played->script;
    struct sim_device *live = sim_device_new(script);
    sim_device_update(live, 0);
    begin(played, start - 2 * HOUR, start);
    advance(played, start - 1);
    for (const struct sim_slot *slot = script->layout.slots;
         slot < script->layout.slots + script->layout.slot_count; slot++) {
        struct image_view view = {&script->layout, slot, (uint32_t *)played->picture.image};
        for (size_t i = 0; slot->kind && i < slot->kind->point_count; i++) {
            const struct point *point = slot->kind->points[i];
            if (!point->readable)
                continue;
            struct value before = image_get(view, point),
                         after = sim_device_value(live, slot, point);
            double allowed = 0;
            for (const struct script_drift *drift = script->drifts; drift; drift = drift->next)
                if (drift->slot == slot && drift->point == point)
                    allowed = drift->amplitude / 4;
            if (before.quality != after.quality || fabs(before.number - after.number) > allowed)
                fail_msg("%s %s goes from %g to %g", slot->id, point->key, before.number,
                         after.number);
        }
    }
    sim_device_free(live);
}

static void test_each_demo_joins_its_start_at_any_time_of_the_week(void **state)
{
    (void)state;
    static const char *const names[] = {"office", "mini", "pro", "bacnet", "mva", "chiller"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct played played;
        assert_true(compile(&played, names[i], ""));
        assert_int_equal(played.scenario->past_days, 7);
        for (time_t start = MONDAY + 3 * HOUR + 600; start < MONDAY + 7 * DAY; start += 17 * HOUR)
            check_join(&played, start);
        finish(&played);
    }
}

static void test_a_value_reaches_the_start_without_a_jump(void **state)
{
    (void)state;
    struct played played;
    play_room(&played, "past_values = ({ id = \"idu1\"; point = \"room_temp\"; to = 30.3; });",
              NOON);
    double last = read_at(&played, NOON - HOUR, "idu1", "room_temp");
    assert_near(last, 30.3, 0.01);
    for (time_t time = NOON - HOUR; time < NOON; time += MINUTE) {
        double now = read_at(&played, time, "idu1", "room_temp");
        assert_near(now, last, 0.21);
        last = now;
    }
    assert_near(last, 24.3, 0.01);
    finish(&played);
}

static void test_mistakes_are_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"past_days = 400;", "past_days"},
        {"past_events = ({ from = \"5h\"; device = \"silent\"; });", "must end"},
        {"past_events = ({ until = \"noon\"; device = \"silent\"; });", "write until as"},
        {"past_events = ({ until = \"2026-12-19\"; device = \"silent\"; });", "write until as"},
        {"past_events = ({ during = \"mon-fry\"; device = \"silent\"; });", "write during as"},
        {"past_events = ({ outside = \"08:00-25:00\"; device = \"silent\"; });",
         "write outside as"},
        {"past_events = ({ for = 60; device = \"silent\"; });", "for needs"},
        {"past_events = ({ every = 60; until = \"1h\"; device = \"silent\"; });",
         "every needs for"},
        {"past_values = ({ id = \"idu1\"; point = \"mode\"; });", "mode is no number"},
        {"past_values = ({ id = \"idu1\"; point = \"room_temp\"; to = \"setpont\"; });",
         "did you mean setpoint"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct played played;
        assert_false(compile(&played, "office", cases[i][0]));
        if (!strstr(played.error.text, cases[i][1]) || !strstr(played.error.text, "site.cfg:2"))
            fail_msg("%s gives: %s", cases[i][0], played.error.text);
        finish(&played);
    }
}

int main(void)
{
    setenv("TZ", "UTC", 1);
    tzset();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_timetables),
        cmocka_unit_test(test_hours_are_local),
        cmocka_unit_test(test_a_room_follows_its_setpoint_while_on_and_the_day_while_off),
        cmocka_unit_test(test_live_events_are_not_in_the_past),
        cmocka_unit_test(test_each_demo_joins_its_start_at_any_time_of_the_week),
        cmocka_unit_test(test_a_value_reaches_the_start_without_a_jump),
        cmocka_unit_test(test_mistakes_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
