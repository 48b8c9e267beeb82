/* The order of reads on a Mini V2.0 at 9600 baud, with the clock in the test's hands. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lone_device.h"
#include "map/load/load.h"
#include "poll/schedule.h"
#include "site/update.h"

#include <stdlib.h>

#define UNITS 128
#define ROOM_TEMP(n) ((struct address){SPACE_HOLDING, 116 + 25 * ((n)-1)})
#define GENERAL_ERROR(n) ((struct address){SPACE_COIL, 319 + 64 * ((n)-1)})

static const struct link_shape shapes[SPACE_COUNT] = {
    [SPACE_COIL] = {.most = 2000, .request_us = 37200, .cell_us = 130},
    [SPACE_HOLDING] = {.most = 125, .request_us = 37200, .cell_us = 2083},
};
static const struct poll_plan plan = {.depth = POLL_EVERYTHING, .interval_ms = 1000};

struct fixture {
    struct map *map;
    struct site site;
    struct device *device;
    struct schedule schedule;
    struct refusals refusals;
    uint32_t units; /* present, from unit 1 on */
    size_t selected;
    bool visible[4 * UNITS];
};

/* How often an address was read. */
struct watch {
    struct address address;
    int64_t last_ms, longest_ms;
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
        return index >= 120 && index < 120 + f->units;
    return index == 101 || (index >= 119 && index < 119 + 25 * UNITS && (index - 119) % 25 == 0);
}

static void replan(struct fixture *f)
{
    schedule_build(&f->schedule, &(struct demand){&plan, f->selected, false}, &f->site, f->device,
                   &f->refusals, shapes);
    schedule_mark_visible(&f->schedule, f->visible);
    schedule_favour_screen(&f->schedule, schedule_load(&f->schedule));
}

static void read_batch(struct fixture *f, struct batch *batch, struct watch *watch)
{
    uint32_t raw[2000];
    struct delivery delivery = {batch->wants->address, wants_span(batch->wants, batch->count),
                                CELL_READ, raw, f->site.now_ms};
    for (uint32_t i = 0; i < delivery.count; i++)
        raw[i] = gateway(f, delivery.first.space, delivery.first.index + i);
    if (watch->address.space == delivery.first.space &&
        watch->address.index - delivery.first.index < delivery.count) {
        if (f->site.now_ms - watch->last_ms > watch->longest_ms)
            watch->longest_ms = f->site.now_ms - watch->last_ms;
        watch->last_ms = f->site.now_ms;
        watch->reads++;
    }
    f->site.now_ms += (int64_t)(batch->cost_us / 1000);
    device_store(&f->site, f->device, &delivery);
    bool was_fresh = batch->fresh;
    schedule_note(&f->schedule, batch, delivery.asked_ms, true);
    if (device_refresh(&f->site, f->device) || was_fresh)
        replan(f);
}

static void run_until(struct fixture *f, int64_t end_ms, struct watch *watch)
{
    while (f->site.now_ms < end_ms) {
        double score;
        int64_t wake_ms = end_ms;
        struct batch *batch = schedule_next(&f->schedule, f->site.now_ms, &score, &wake_ms);
        if (batch)
            read_batch(f, batch, watch);
        else
            f->site.now_ms = wake_ms;
    }
}

static struct watch watch_for(struct fixture *f, struct address address, int64_t ms)
{
    struct watch watch = {.address = address, .last_ms = f->site.now_ms};
    run_until(f, f->site.now_ms + ms, &watch);
    return watch;
}

static void select_unit(struct fixture *f, int number)
{
    f->selected = index_of(f, number);
    f->schedule.selected_ms = f->site.now_ms;
    replan(f);
}

static void start(struct fixture *f, uint32_t units, int64_t run_ms)
{
    f->units = units;
    replan(f);
    watch_for(f, ROOM_TEMP(1), run_ms);
}

static int set_up(void **state)
{
    struct error error;
    struct fixture *f = *state = memory_new(1, sizeof *f);
    f->map = map_load("gree-mini-2.0", &error);
    f->device = lone_device(&f->site, f->map, 1000000);
    f->schedule.since_ms = f->site.now_ms;
    f->selected = SITE_NO_UNIT;
    device_refresh(&f->site, f->device);
    return f->device->unit_count > COUNT_OF(f->visible);
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    schedule_free(&f->schedule);
    site_free(&f->site);
    map_free(f->map);
    free(f);
    return 0;
}

static void test_a_full_site_keeps_every_period(void **state)
{
    struct fixture *f = *state;
    start(f, UNITS, 30000);
    assert_true(schedule_backlog_us(&f->schedule) == 0);
    select_unit(f, 60);
    assert_in_range(watch_for(f, ROOM_TEMP(60), 60000).longest_ms, 1000, 2000);
    assert_in_range(watch_for(f, GENERAL_ERROR(90), 60000).longest_ms, 1000, 3200);
    assert_in_range(watch_for(f, ROOM_TEMP(UNITS), 90000).longest_ms, 10000, 30000);
}

static void test_scrolling_does_not_hold_up_the_faults(void **state)
{
    struct fixture *f = *state;
    start(f, UNITS, 30000);
    struct watch watch = {.address = GENERAL_ERROR(UNITS), .last_ms = f->site.now_ms};
    for (int number = 1; number <= 100; number++) {
        select_unit(f, number);
        run_until(f, f->site.now_ms + 100, &watch);
    }
    assert_true(watch.reads >= 3);
    assert_in_range(watch.longest_ms, 1000, 3200);
    select_unit(f, 120);
    assert_true(watch_for(f, ROOM_TEMP(120), 1000).reads > 0);
}

static void test_time_to_spare_goes_to_what_is_on_screen(void **state)
{
    struct fixture *f = *state;
    for (int number = 1; number <= 10; number++)
        f->visible[index_of(f, number)] = true;
    start(f, 64, 30000);
    int on_screen = watch_for(f, ROOM_TEMP(5), 120000).reads;
    int off_screen = watch_for(f, ROOM_TEMP(50), 120000).reads;
    assert_true(off_screen >= 4 && on_screen >= 2 * off_screen);
}

static void test_paging_does_not_hold_up_the_faults(void **state)
{
    struct fixture *f = *state;
    start(f, 80, 30000);
    struct watch watch = watch_for(f, GENERAL_ERROR(80), 10000);
    for (int page = 0; page < 48; page++) {
        for (int number = 1; number <= 80; number++)
            f->visible[index_of(f, number)] = (number - 1) / 5 == page * 7 % 16;
        replan(f);
        run_until(f, f->site.now_ms + 300, &watch);
    }
    assert_in_range(f->site.now_ms - watch.last_ms, 0, 3500);
    assert_in_range(watch.longest_ms, 1000, 3200);
}

static void test_a_set_bit_in_the_fresh_air_block_casts_doubt_on_the_kind(void **state)
{
    struct fixture *f = *state;
    start(f, 3, 150);
    const struct unit *unit = &f->device->units[index_of(f, 2)];
    assert_true(unit->present && !unit->kind_known);
    for (uint32_t raw = 0; raw <= 1; raw++) {
        device_store(&f->site, f->device,
                     &(struct delivery){{SPACE_COIL, 11320 + 128}, 1, CELL_READ, &raw, 0});
        assert_int_equal(demand_doubts_kind(unit), raw);
    }
    assert_false(demand_doubts_kind(unit + 1));
    watch_for(f, ROOM_TEMP(2), 5000);
    assert_false(demand_doubts_kind(unit));
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(test_a_full_site_keeps_every_period),
        TEST(test_scrolling_does_not_hold_up_the_faults),
        TEST(test_time_to_spare_goes_to_what_is_on_screen),
        TEST(test_paging_does_not_hold_up_the_faults),
        TEST(test_a_set_bit_in_the_fresh_air_block_casts_doubt_on_the_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
