/* The store: ages, conditions, alarms, events and trends. The tests advance the clock
 * themselves. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lone_device.h"
#include "map/load/load.h"
#include "site/condition.h"
#include "site/trend.h"
#include "site/verdict.h"

#include <math.h>
#include <stdlib.h>

static const char map_text[] =
    "format = 1; units = { box = { label = \"Box\"; counted = true; trend = \"temp\"; points = {"
    "  jam = { at = \"coil:0\"; label = \"Jam\"; alarm = \"fault\"; };"
    "  spare = { at = \"coil:1\"; label = \"Spare\"; };"
    "  temp = { at = \"holding:0\"; label = \"Temp\"; type = \"s16\"; scale = 0.1; range = [-50, "
    "90]; };"
    "  level = { at = \"holding:1\"; label = \"Level\"; access = \"rw\"; }; };"
    "  rules = { a = { on = \"level\"; say = \"\"; warn = \"temp > 20 or jam\"; };"
    "            b = { on = \"level\"; say = \"\"; warn = \"temp > 20 and jam\"; };"
    "            c = { on = \"level\"; say = \"\"; warn = \"not spare\"; }; }; }; };";

struct fixture {
    struct map *map;
    struct store *store;
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
};

static int set_up(void **state)
{
    struct error error;
    struct fixture *f = *state = memory_new(1, sizeof *f);
    f->map = map_parse("test", map_text, &error);
    f->store = lone_device(f->map, 1500000);
    f->site = store_site(f->store);
    f->device = f->site->devices;
    store_set_stale_after(f->store, f->device, 70000);
    f->unit = f->device->units;
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    store_free(f->store);
    map_free(f->map);
    free(f);
    return 0;
}

static void put_cell(struct fixture *f, enum space space, uint32_t index, enum cell_state state,
                     uint32_t raw)
{
    store_put_cells(f->store, f->device,
                    &(struct cell_run){{space, index}, 1, state, &raw, f->site->now_ms});
    store_refresh(f->store, f->device);
}

static struct value value_of(const struct fixture *f, const char *key)
{
    return unit_value(f->site, f->device, f->unit, kind_point(f->unit->kind, key));
}

static void test_a_value_goes_stale_and_stays_so_until_it_is_read(void **state)
{
    struct fixture *f = *state;
    assert_int_equal(value_of(f, "temp").quality, QUALITY_UNREAD);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 215);
    advance_clock(f->store, 70000);
    assert_int_equal(value_of(f, "temp").quality, QUALITY_GOOD);
    assert_int_equal(value_of(f, "temp").age_ms, 70000);
    advance_clock(f->store, 100);
    assert_int_equal(value_of(f, "temp").quality, QUALITY_STALE);

    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 215);
    put_cell(f, SPACE_HOLDING, 0, CELL_UNREAD, 0);
    assert_int_equal(value_of(f, "temp").quality, QUALITY_STALE);

    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 215);
    store_set_state(f->store, f->device, DEVICE_SILENT, "");
    store_set_state(f->store, f->device, DEVICE_OK, "");
    assert_int_equal(value_of(f, "temp").quality, QUALITY_STALE);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 215);
    assert_int_equal(value_of(f, "temp").quality, QUALITY_GOOD);
}

static void test_ages_survive_the_wrap_of_the_tick(void **state)
{
    struct fixture *f = *state;
    store_set_clock(f->store, ((int64_t)CELL_TICK_MS << CELL_TICK_BITS) - 1000, 0);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 215);
    advance_clock(f->store, 3000);
    assert_int_equal(value_of(f, "temp").age_ms, 3000);
}

static enum truth rule(const struct fixture *f, size_t index)
{
    return condition_test(&(struct condition_context){.site = f->site, .device = f->device},
                          f->unit, f->unit->kind->rules[index].when);
}

static void test_conditions_have_three_values(void **state)
{
    struct fixture *f = *state;
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 9999);
    put_cell(f, SPACE_COIL, 0, CELL_READ, 0);
    assert_int_equal(rule(f, 0), TRUTH_UNKNOWN);
    assert_int_equal(rule(f, 1), TRUTH_NO);
    assert_int_equal(rule(f, 2), TRUTH_UNKNOWN);
    put_cell(f, SPACE_COIL, 0, CELL_READ, 1);
    put_cell(f, SPACE_COIL, 1, CELL_READ, 0);
    assert_int_equal(rule(f, 0), TRUTH_YES);
    assert_int_equal(rule(f, 1), TRUTH_UNKNOWN);
    assert_int_equal(rule(f, 2), TRUTH_YES);
}

static void test_a_flapping_fault_is_one_row_and_waits_to_be_acknowledged(void **state)
{
    struct fixture *f = *state;
    assert_int_equal(site_verdict(f->site).health, HEALTH_UNKNOWN);
    for (uint32_t turn = 1; turn <= 6; turn++) {
        put_cell(f, SPACE_COIL, 0, CELL_READ, turn % 2);
        assert_int_equal(site_verdict(f->site).health, turn % 2 ? HEALTH_CRITICAL : HEALTH_OK);
        assert_int_equal(f->site->event_count, turn == 2 ? 2 : 1);
    }
    assert_int_equal(f->site->events->count, 3);
    assert_int_equal(f->site->events->type, EVENT_CLEARED);
    assert_int_equal(f->device->alarm_count, 1);
    assert_int_equal(f->device->alarms->count, 3);
    store_acknowledge(f->store);
    assert_int_equal(f->device->alarm_count, 0);
}

static void test_only_a_reading_clears_a_fault(void **state)
{
    struct fixture *f = *state;
    static const enum cell_state failures[] = {CELL_UNREAD, CELL_REFUSED, CELL_MISSING, CELL_READ};
    for (size_t i = 0; i < COUNT_OF(failures); i++) {
        put_cell(f, SPACE_COIL, 0, CELL_READ, 1);
        assert_false(f->device->alarms->stale);
        put_cell(f, SPACE_COIL, 0, failures[i], CELL_NO_VALUE);
        assert_true(f->device->alarms->active && f->device->alarms->stale);
    }
    put_cell(f, SPACE_COIL, 0, CELL_READ, 0);
    assert_false(f->device->alarms->active);
}

static void test_a_point_that_was_served_is_never_unsupported(void **state)
{
    struct fixture *f = *state;
    put_cell(f, SPACE_HOLDING, 0, CELL_REFUSED, 0);
    assert_int_equal(value_of(f, "temp").quality, QUALITY_UNSUPPORTED);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 0);
    for (int i = 0; i < 2; i++) {
        put_cell(f, SPACE_HOLDING, 0, CELL_REFUSED, 0);
        assert_int_equal(value_of(f, "temp").quality, QUALITY_UNREAD);
    }
}

static void test_the_event_log_is_bounded(void **state)
{
    struct fixture *f = *state;
    for (uint32_t level = 0; level <= 2 * SITE_EVENTS; level++)
        put_cell(f, SPACE_HOLDING, 1, CELL_READ, level);
    assert_int_equal(f->site->event_count, SITE_EVENTS);
    assert_string_equal(f->site->events[SITE_EVENTS - 1].text, "Level: from 999 to 1000");
}

static void use_map(struct fixture *f, const char *text)
{
    struct error error;
    struct map *map = map_parse("test", text, &error);
    assert_non_null(map);
    store_free(f->store);
    f->store = lone_device(map, 1500000);
    map_free(f->map);
    f->map = map;
    f->site = store_site(f->store);
    f->device = f->site->devices;
    f->unit = f->device->units;
}

static void test_a_switch_supports_alarm_on_never_set_and_none(void **state)
{
    struct fixture *f = *state;
    use_map(
        f,
        "format = 1; units = { box = { label = \"Box\"; counted = true; points = {"
        "  pump = { at = \"holding:0\"; label = \"Pump\"; type = \"switch\"; access = \"rw\";"
        "    alarm = \"fault\"; alarm_on = \"off\"; never_set = \"off\"; none = [9]; }; }; }; };");
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 1);
    assert_int_equal(site_verdict(f->site).health, HEALTH_OK);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 0);
    assert_int_equal(site_verdict(f->site).health, HEALTH_CRITICAL);
    assert_false(value_of(f, "pump").choice->writable);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 9);
    assert_non_null(value_of(f, "pump").choice);
    assert_int_equal(value_of(f, "pump").quality, QUALITY_INVALID);
}

static void test_the_zeros_of_a_unit_that_leaves_are_no_change(void **state)
{
    struct fixture *f = *state;
    use_map(f, "format = 1; units = { box = { label = \"Box\"; present = \"here\"; points = {"
               "  here = { at = \"coil:0\"; label = \"Here\"; };"
               "  level = { at = \"holding:0\"; label = \"Level\"; access = \"rw\"; }; }; }; };");
    put_cell(f, SPACE_COIL, 0, CELL_READ, 1);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 5);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 7);
    put_cell(f, SPACE_COIL, 0, CELL_READ, 1);
    put_cell(f, SPACE_HOLDING, 0, CELL_READ, 0);
    assert_int_equal(f->site->event_count, 1);
    put_cell(f, SPACE_COIL, 0, CELL_READ, 0);
    assert_int_equal(f->site->event_count, 2);
    assert_string_equal(f->site->events[0].text, "Level: from 5 to 7");
    assert_int_equal(f->site->events[1].type, EVENT_LOST);
}

static void test_zeros_are_no_change_where_settings_decide_presence(void **state)
{
    struct fixture *f = *state;
    use_map(f, "format = 1; units = { box = { label = \"Box\"; present = \"any(a, b)\"; points = {"
               "  a = { at = \"holding:0\"; label = \"A\"; access = \"rw\"; };"
               "  b = { at = \"holding:1\"; label = \"B\"; }; }; }; };");
    static const uint32_t readings[][2] = {{5, 0}, {7, 0}, {0, 0}};
    for (size_t i = 0; i < COUNT_OF(readings); i++) {
        store_put_cells(
            f->store, f->device,
            &(struct cell_run){{SPACE_HOLDING, 0}, 2, CELL_READ, readings[i], f->site->now_ms});
        store_refresh(f->store, f->device);
    }
    assert_int_equal(f->site->event_count, 2);
    assert_string_equal(f->site->events[0].text, "A: from 5 to 7");
    assert_int_equal(f->site->events[1].type, EVENT_LOST);
}

static void test_a_trend_keeps_an_hour_with_gaps_where_nothing_was_read(void **state)
{
    struct fixture *f = *state;
    double sample;
    for (int minute = 0; minute < 300; minute++) {
        advance_clock(f->store, 60000);
        put_cell(f, SPACE_HOLDING, 0, CELL_READ, (uint16_t)(minute - 250));
        store_sample_trends(f->store, f->device);
    }
    size_t hour = 3600000 / TREND_STEP_MS;
    assert_true(trend_get(f->site, f->unit, 0, 0, &sample) && fabs(sample - 4.9) < 1e-9);
    assert_true(trend_get(f->site, f->unit, 0, hour, &sample) && fabs(sample + 1.1) < 1e-9);
    assert_false(trend_get(f->site, f->unit, 0, 1, &sample));
    assert_false(trend_get(f->site, f->unit, 0, TREND_SAMPLES, &sample));
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(test_a_value_goes_stale_and_stays_so_until_it_is_read),
        TEST(test_ages_survive_the_wrap_of_the_tick),
        TEST(test_conditions_have_three_values),
        TEST(test_a_flapping_fault_is_one_row_and_waits_to_be_acknowledged),
        TEST(test_only_a_reading_clears_a_fault),
        TEST(test_a_point_that_was_served_is_never_unsupported),
        TEST(test_the_event_log_is_bounded),
        TEST(test_a_switch_supports_alarm_on_never_set_and_none),
        TEST(test_the_zeros_of_a_unit_that_leaves_are_no_change),
        TEST(test_zeros_are_no_change_where_settings_decide_presence),
        TEST(test_a_trend_keeps_an_hour_with_gaps_where_nothing_was_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
