/* The order of reads on a Mini V2.0 at 9600 baud. The tests advance the clock themselves. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lone_device.h"
#include "map/load/load.h"
#include "poll/plan/schedule.h"

#include <stdlib.h>

#define UNITS 128
#define ROOM_TEMP(n) ((struct address){SPACE_HOLDING, 116 + 25 * ((n)-1)})
#define GENERAL_ERROR(n) ((struct address){SPACE_COIL, 319 + 64 * ((n)-1)})
#define FRESH_AIR_BIT(n) (11320 + 128 * ((n)-1))

static const struct read_scope scope = {
    .depth = DEPTH_EVERYTHING, .repeat = true, .interval_ms = 1000};

struct fixture {
    struct map *map;
    struct store *store;
    const struct site *site;
    const struct device *device;
    struct link_shape shapes[SPACE_COUNT];
    struct schedule *schedule;
    struct refusals *refusals;
    struct line_costs costs;
    uint32_t failing_coil;  /* the next read of it fails; 0 for none */
    int64_t extra_ms;       /* how much longer each read takes than the link estimates */
    uint32_t units;         /* present, from unit 1 on */
    uint32_t fresh_air_bit; /* one more coil that is set; 0 for none */
};

/* How often an address was read, and the longest time from one request for it to the next reply. */
struct read_log {
    struct address address;
    int64_t last_ms, oldest_ms;
    int reads;
};

static size_t index_of(const struct fixture *f, int number)
{
    size_t u = 0;
    while (!f->device->units[u].type->counted || f->device->units[u].type->count != UNITS)
        u++;
    return u + (size_t)number - 1;
}

/* Word 101 is the first project number, bits 120 on list the units, and word 119 is a category. */
static uint32_t gateway(const struct fixture *f, enum space space, uint32_t index)
{
    if (space == SPACE_COIL)
        return (index >= 120 && index < 120 + f->units) || (index && index == f->fresh_air_bit);
    return index == 101 || (index >= 119 && index < 119 + 25 * UNITS && (index - 119) % 25 == 0);
}

static void make_read(struct fixture *f, const struct next_read *read, struct read_log *log)
{
    uint32_t raw[2000];
    struct cell_run run = {read->cells->address, block_span(read->cells, read->count), CELL_READ,
                           raw, f->site->now_ms};
    const struct link_shape *shape = &f->shapes[run.first.space];
    for (uint32_t i = 0; i < run.count; i++)
        raw[i] = gateway(f, run.first.space, run.first.index + i);
    advance_clock(f->store,
                  (int64_t)(shape->request_us + shape->cell_us * (double)run.count) / 1000 +
                      f->extra_ms);
    if (f->failing_coil && run.first.space == SPACE_COIL &&
        f->failing_coil - run.first.index < run.count) {
        f->failing_coil = 0;
        run.state = CELL_UNREAD;
    } else if (log->address.space == run.first.space &&
               log->address.index - run.first.index < run.count) {
        if (f->site->now_ms - log->last_ms > log->oldest_ms)
            log->oldest_ms = f->site->now_ms - log->last_ms;
        log->last_ms = run.asked_ms;
        log->reads++;
    }
    store_put_cells(f->store, f->device, &run);
    if (store_refresh(f->store, f->device))
        schedule_invalidate(f->schedule);
    schedule_note(f->schedule, read, run.asked_ms, f->site->now_ms, run.state == CELL_READ);
}

static void run_for(struct fixture *f, int64_t ms, struct read_log *log)
{
    for (int64_t end_ms = f->site->now_ms + ms; f->site->now_ms < end_ms;) {
        struct next_read read;
        int64_t wake_ms = end_ms;
        f->costs = (struct line_costs){0};
        schedule_update(f->schedule, f->site, f->device, f->refusals, f->shapes);
        schedule_add_costs(f->schedule, &f->costs);
        if (schedule_next(f->schedule, &f->costs, f->site->now_ms, &read, &wake_ms))
            make_read(f, &read, log);
        else
            advance_clock(f->store, wake_ms - f->site->now_ms);
    }
}

/* An address that is not read again counts with the age that it has at the end. */
static struct read_log watch(struct fixture *f, struct address address, int64_t ms)
{
    struct read_log log = {.address = address, .last_ms = f->site->now_ms};
    run_for(f, ms, &log);
    if (f->site->now_ms - log.last_ms > log.oldest_ms)
        log.oldest_ms = f->site->now_ms - log.last_ms;
    return log;
}

/* `selected` is a unit's number or 0, and `count` units from `first` on are visible. */
static void focus(struct fixture *f, int selected, int first, size_t count)
{
    size_t visible[UNITS];
    for (size_t i = 0; i < count; i++)
        visible[i] = index_of(f, first) + i;
    schedule_set_focus(f->schedule, selected ? index_of(f, selected) : SITE_NO_UNIT, visible, count,
                       f->site->now_ms);
}

static void start(struct fixture *f, uint32_t units, int64_t run_ms)
{
    f->units = units;
    watch(f, ROOM_TEMP(1), run_ms);
}

static void use_map(struct fixture *f, struct map *map)
{
    f->map = map;
    f->store = lone_device(map, 1000000);
    f->site = store_site(f->store);
    f->device = f->site->devices;
}

static int set_up(void **state)
{
    struct error error;
    struct fixture *f = *state = memory_new(1, sizeof *f);
    use_map(f, map_load("gree-mini-2.0", &error));
    f->shapes[SPACE_COIL] =
        (struct link_shape){.max_cells = 2000, .request_us = 37200, .cell_us = 130};
    f->shapes[SPACE_HOLDING] =
        (struct link_shape){.max_cells = 125, .request_us = 37200, .cell_us = 2083};
    f->refusals = refusals_new();
    f->schedule = schedule_new(&scope);
    schedule_start(f->schedule, f->site->now_ms);
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    schedule_free(f->schedule);
    refusals_free(f->refusals);
    store_free(f->store);
    map_free(f->map);
    free(f);
    return 0;
}

static void test_a_full_site_keeps_every_period(void **state)
{
    struct fixture *f = *state;
    start(f, UNITS, 30000);
    assert_true(schedule_progress(f->schedule).complete);
    focus(f, 60, 55, 10);
    assert_in_range(watch(f, ROOM_TEMP(60), 60000).oldest_ms, 1000, 2000);
    assert_in_range(watch(f, GENERAL_ERROR(90), 60000).oldest_ms, 1000, 3500);
    assert_in_range(watch(f, ROOM_TEMP(UNITS), 90000).oldest_ms, 10000, 30000);
    assert_int_equal(schedule_stale_after_ms(f->schedule, &f->costs), 70000);
}

static void test_faults_keep_their_period_from_the_start(void **state)
{
    struct fixture *f = *state;
    f->units = UNITS;
    focus(f, 0, 1, 20);
    assert_in_range(watch(f, GENERAL_ERROR(UNITS), 15000).oldest_ms, 1000, 3500);
}

static void test_the_units_on_screen_are_read_before_the_others(void **state)
{
    struct fixture *f = *state;
    focus(f, 0, 101, 10);
    start(f, UNITS, 10000);
    assert_true(f->device->units[index_of(f, 110)].kind_known);
    assert_false(f->device->units[index_of(f, 90)].kind_known);
}

static void test_scrolling_does_not_hold_up_the_faults(void **state)
{
    struct fixture *f = *state;
    start(f, UNITS, 30000);
    struct read_log log = {.address = GENERAL_ERROR(UNITS), .last_ms = f->site->now_ms};
    for (int number = 1; number <= 100; number++) {
        focus(f, number, 1, 0);
        run_for(f, 100, &log);
    }
    assert_true(log.reads >= 3);
    assert_in_range(log.oldest_ms, 1000, 3500);
    focus(f, 120, 1, 0);
    assert_true(watch(f, ROOM_TEMP(120), 1000).reads > 0);
}

static void test_what_is_on_screen_is_read_more_often(void **state)
{
    struct fixture *f = *state;
    focus(f, 0, 1, 10);
    start(f, 64, 30000);
    int on_screen = watch(f, ROOM_TEMP(5), 120000).reads;
    int off_screen = watch(f, ROOM_TEMP(50), 120000).reads;
    assert_true(off_screen >= 4 && on_screen >= 2 * off_screen);
}

static void test_paging_does_not_hold_up_the_faults(void **state)
{
    struct fixture *f = *state;
    start(f, 80, 30000);
    struct read_log log = watch(f, GENERAL_ERROR(80), 10000);
    for (int page = 0; page < 48; page++) {
        focus(f, 0, 1 + page * 7 % 16 * 5, 5);
        run_for(f, 300, &log);
    }
    assert_in_range(f->site->now_ms - log.last_ms, 0, 3500);
    assert_in_range(log.oldest_ms, 1000, 3500);
}

/* Every value is read again before it would go stale, and the faults much more often. */
static void assert_nothing_starves(struct fixture *f)
{
    assert_true(schedule_progress(f->schedule).complete);
    int64_t stale_after_ms = schedule_stale_after_ms(f->schedule, &f->costs);
    struct read_log values = watch(f, ROOM_TEMP(UNITS), 1200000);
    assert_in_range(values.oldest_ms, 30000, stale_after_ms);
    assert_true(values.reads >= 2);
    assert_true(watch(f, GENERAL_ERROR(90), 120000).oldest_ms < values.oldest_ms / 4);
}

/* At 1200 baud the faults alone need more time than their period gives them. */
static void test_a_line_that_is_too_slow_starves_nothing(void **state)
{
    struct fixture *f = *state;
    for (enum space space = 0; space < SPACE_COUNT; space++) {
        f->shapes[space].request_us *= 8;
        f->shapes[space].cell_us *= 8;
    }
    focus(f, 60, 55, 10);
    start(f, UNITS, 600000);
    assert_nothing_starves(f);
}

static void test_a_gateway_that_is_slower_than_estimated_starves_nothing(void **state)
{
    struct fixture *f = *state;
    f->extra_ms = 200;
    focus(f, 60, 55, 10);
    /* The last alarm gets its first read before the faults have had many more rounds. */
    f->units = UNITS;
    assert_int_equal(watch(f, (struct address){SPACE_COIL, FRESH_AIR_BIT(UNITS - 1)}, 14000).reads,
                     1);
    start(f, UNITS, 120000);
    assert_nothing_starves(f);

    f->extra_ms = 800;
    start(f, UNITS, 300000);
    assert_nothing_starves(f);
}

static void test_a_notice_whose_first_read_fails_is_kept_fresh(void **state)
{
    struct fixture *f = *state;
    struct error error;
    store_free(f->store);
    map_free(f->map);
    use_map(f,
            map_parse(
                "test",
                "format = 1; units = { box = { label = \"Box\"; points = {"
                "  jam = { at = \"coil:0\"; label = \"Jam\"; alarm = \"fault\"; };"
                "  dust = { at = \"coil:5000\"; label = \"Dust\"; alarm = \"notice\"; }; }; }; };",
                &error));
    f->failing_coil = 5000;
    assert_in_range(watch(f, (struct address){SPACE_COIL, 5000}, 120000).oldest_ms, 1000, 30000);
    assert_int_equal(f->failing_coil, 0);
}

static void test_one_stalled_read_changes_neither_the_periods_nor_staleness(void **state)
{
    struct fixture *f = *state;
    start(f, UNITS, 40000);
    for (int stall = 0; stall < 8; stall++) {
        f->extra_ms = 300000;
        start(f, UNITS, 1);
        f->extra_ms = 0;
        start(f, UNITS, 1);
        assert_int_equal(schedule_stale_after_ms(f->schedule, &f->costs), 70000);
        assert_in_range(watch(f, GENERAL_ERROR(90), 40000 + 700 * stall).oldest_ms, 1000, 4000);
    }
}

static void test_an_idle_line_waits_for_the_interval(void **state)
{
    struct fixture *f = *state;
    start(f, 1, 5000);
    assert_in_range(watch(f, GENERAL_ERROR(1), 60000).reads, 30, 60);
}

/* A fresh-air unit's own faults are read again only once its kind is known. */
static void test_a_set_bit_in_the_fresh_air_block_has_the_kind_read_early(void **state)
{
    struct fixture *f = *state;
    f->fresh_air_bit = FRESH_AIR_BIT(120);
    start(f, UNITS, 8000);
    assert_true(f->device->units[index_of(f, 120)].kind_known);
    assert_false(f->device->units[index_of(f, 119)].kind_known);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(test_a_full_site_keeps_every_period),
        TEST(test_faults_keep_their_period_from_the_start),
        TEST(test_the_units_on_screen_are_read_before_the_others),
        TEST(test_scrolling_does_not_hold_up_the_faults),
        TEST(test_what_is_on_screen_is_read_more_often),
        TEST(test_paging_does_not_hold_up_the_faults),
        TEST(test_a_line_that_is_too_slow_starves_nothing),
        TEST(test_a_gateway_that_is_slower_than_estimated_starves_nothing),
        TEST(test_a_notice_whose_first_read_fails_is_kept_fresh),
        TEST(test_one_stalled_read_changes_neither_the_periods_nor_staleness),
        TEST(test_an_idle_line_waits_for_the_interval),
        TEST(test_a_set_bit_in_the_fresh_air_block_has_the_kind_read_early),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
