/* What a history keeps through gaps, jumps of the clock, restarts, damage and its size limit. */
#include "history/read/chart.h"
#include "recorded_site.h"
#include "site/reading.h"
#include "site/trend.h"

#include <math.h>
#include <sqlite3.h>
#include <string.h>
#include <sys/stat.h>

#define HOUR ((time_t)3600)
#define START ((time_t)1797768000) /* 2026-12-20T12:00:00Z, when an interval begins */

/* The cells of idu1 in random_site_map. */
enum {
    ROOM = 3,
    JAM = 4,
};

static void put(struct recorded_site *test, enum space space, uint32_t index, uint32_t raw)
{
    const struct site *site = store_site(test->store);
    store_put_cells(test->store, site->devices,
                    &(struct cell_run){{space, index}, 1, CELL_READ, &raw, site->now_ms});
    store_refresh(test->store, site->devices);
}

/* Reads idu1 as a poller does, ending with its presence. */
static void read_room(struct recorded_site *test, uint32_t room, bool jammed)
{
    put(test, SPACE_COIL, 5, 1);
    put(test, SPACE_HOLDING, 2, 1);
    put(test, SPACE_HOLDING, ROOM, room);
    put(test, SPACE_HOLDING, JAM, jammed);
    put(test, SPACE_COIL, 5, 1);
    observe(test);
}

static void start_at(struct recorded_site *test, time_t time, int64_t limit)
{
    start_recording(test, lone_device(test->map, 1000), limit);
    store_set_clock(test->store, 1000, time);
    put(test, SPACE_HOLDING, 0, 1);
}

/* Time passes, and the wall clock jumps by `jump` besides. */
static void pass(struct recorded_site *test, time_t seconds, time_t jump)
{
    const struct site *site = store_site(test->store);
    store_set_clock(test->store, site->now_ms + seconds * 1000, site->time + seconds + jump);
}

static void hold(struct recorded_site *test, uint32_t room, bool jammed, time_t seconds)
{
    read_room(test, room, jammed);
    for (; seconds > 0; seconds -= 60) {
        pass(test, 60, 0);
        read_room(test, room, jammed);
    }
}

static void finish(struct recorded_site *test)
{
    flush(test);
    stop_recording(test);
    read_history(test);
}

static const struct unit *shown_room(const struct recorded_site *test)
{
    size_t device, unit;
    assert_true(site_find_unit(&test->moment.site, "idu1", &device, &unit, &(struct error){""}));
    return &test->moment.site.devices[device].units[unit];
}

static int shown_value(const struct recorded_site *test)
{
    const struct unit *unit = shown_room(test);
    struct value value = unit_value(&test->moment.site, test->moment.site.devices, unit,
                                    kind_point(unit->kind, "room"));
    assert_int_equal(value.quality, QUALITY_GOOD);
    return (int)value.number;
}

static int room_at(struct recorded_site *test, time_t when)
{
    return seek(test, when, SEEK_EXACT) ? shown_value(test) : -1;
}

/* Lists all but the changes of settings as "type@seconds", reading one event to a page. */
static void assert_events(struct recorded_site *test, bool newest_first, const char *expected)
{
    char text[256] = "";
    struct recorded_event last;
    struct event_filter filter = {{0, START + 100 * HOUR}, NULL, newest_first, NULL, 1};
    for (struct event_page page = {.count = 1}; page.count; free(page.events)) {
        assert_true(history_events(test->history, &filter, &page, &test->error));
        if (!page.count)
            continue;
        last = page.events[0];
        filter.after = &last;
        if (last.event.type != EVENT_CHANGED)
            text_append(text, sizeof text, "%s%s@%ld", text[0] ? " " : "",
                        event_type_name(last.event.type), (long)(last.event.time - START));
    }
    assert_string_equal(text, expected);
}

static void test_a_pause_is_a_gap_in_moments_trends_and_charts(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    hold(test, 20, false, 600);
    pass(test, 1200, 0);
    hold(test, 30, false, 600);
    finish(test);
    assert_events(test, false, "gap@600");
    assert_int_equal(room_at(test, START + 600), 20);
    assert_int_equal(room_at(test, START + 601), -1);
    assert_non_null(strstr(test->error.text, "there is a gap"));
    assert_true(seek(test, START + 900, SEEK_EARLIER) && test->moment.site.time == START + 600);
    assert_true(seek(test, START + 900, SEEK_LATER) && test->moment.site.time == START + 1800);

    double number;
    assert_false(trend_get(&test->moment.site, shown_room(test), 0, 30, &number));
    assert_true(trend_get(&test->moment.site, shown_room(test), 0, 75, &number) && number == 20);

    struct chart_columns chart = {.unit = "idu1", .period = {START + 1, START + 2400}, .count = 8};
    assert_true(history_chart(test->history, &chart, &test->error));
    const double *means = chart.means[0];
    assert_true(means[0] == 20 && means[1] == 20 && means[6] == 30 && means[7] == 30);
    assert_true(isnan(means[2]) && isnan(means[3]) && isnan(means[4]));
}

static void test_a_chart_follows_its_unit_through_many_intervals(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    for (uint32_t hour = 0; hour < 8; hour++)
        hold(test, 20 + hour, hour % 2, HOUR);
    finish(test);
    struct chart_columns chart = {
        .unit = "idu1", .period = {START, START + 8 * HOUR - 1}, .count = 8};
    assert_true(history_chart(test->history, &chart, &test->error));
    for (int hour = 0; hour < 8; hour++)
        assert_true(chart.means[0][hour] == 20 + hour);
}

static void test_a_clock_that_goes_back_overwrites_nothing(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    hold(test, 20, false, 600);
    pass(test, 1, -1201);
    hold(test, 30, true, 900);
    finish(test);
    assert_events(test, false, "raised@-600 gap@600");
    assert_int_equal(room_at(test, START - 1), 30);
    assert_int_equal(room_at(test, START), 20);
    assert_int_equal(room_at(test, START + 600), 20);
    assert_true(moment_last(test->history, &test->moment, &test->error));
    assert_true(test->moment.site.time == START + 300 && shown_value(test) == 30);
}

static void test_an_event_of_a_time_that_was_recorded_twice_can_be_looked_at(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    hold(test, 20, false, 600);
    pass(test, 1, -301);
    hold(test, 30, false, 60);
    hold(test, 30, true, 60);
    finish(test);
    assert_true(room_at(test, START + 299) == 20 && !test->moment.recorded_twice);
    assert_true(room_at(test, START + 359) == 20 && test->moment.recorded_twice);
    assert_true(room_at(test, START + 360) == 30 && test->moment.recorded_twice);
    assert_true(test->moment.site.devices->alarms->active);
}

static void test_a_clock_that_jumps_ahead_invents_no_values(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, 60, 0);
    hold(test, 20, false, 60);
    pass(test, 1, START - 121);
    hold(test, 20, false, 60);
    finish(test);
    assert_int_equal(room_at(test, START - 1), -1);
    assert_int_equal(room_at(test, START), 20);
}

static void test_a_fault_keeps_its_beginning_through_restarts(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    hold(test, 20, false, 60);
    pass(test, 5, 0);
    hold(test, 20, true, 60);
    finish(test);
    start_at(test, START + 200, 0);
    hold(test, 20, true, 60);
    finish(test);
    assert_true(seek(test, START + 260, SEEK_EXACT));
    assert_true(test->moment.site.devices->alarm_count == 1 &&
                test->moment.site.devices->alarms->since == START + 65);

    start_at(test, START + 400, 0);
    hold(test, 20, false, 60);
    hold(test, 20, true, 0);
    hold(test, 20, false, 0);
    finish(test);
    assert_events(test, false, "raised@65 gap@125 gap@260 cleared@400 raised@460 cleared@460");
    assert_events(test, true, "cleared@460 raised@460 cleared@400 gap@260 gap@125 raised@65");
}

static void run_sql(const struct recorded_site *test, const char *sql)
{
    sqlite3 *database;
    assert_int_equal(sqlite3_open(test->path, &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK);
    assert_true(sqlite3_changes(database) > 0);
    sqlite3_close(database);
}

static void test_a_damaged_block_costs_only_its_interval(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    hold(test, 20, false, 5 * HOUR);
    finish(test);
    run_sql(test, "UPDATE blocks SET data = substr(data, 1, 9) WHERE interval = 1797775200 / 7200 "
                  "AND unit = (SELECT id FROM words WHERE word = 'unit idu1')");
    assert_int_equal(room_at(test, START + 2 * HOUR - 1), 20);
    assert_int_equal(room_at(test, START + 3 * HOUR), -1);
    assert_non_null(strstr(test->error.text, "damaged"));
    assert_int_equal(room_at(test, START + 4 * HOUR), 20);
}

/* Only the second part has the fault, so without that part the unit would look healthy. */
static void test_a_lost_part_or_a_changed_word_is_noticed(void **state)
{
    static const char *const damage[] = {
        "DELETE FROM blocks WHERE part = 2", "UPDATE blocks SET interval = 5 WHERE part = 2",
        "UPDATE words SET word = 'unit idu2' WHERE word = 'unit idu1'"};
    struct recorded_site *test = *state;
    for (size_t i = 0; i < COUNT_OF(damage); i++) {
        unlink(test->path);
        start_at(test, START, 0);
        hold(test, 20, false, 0);
        flush(test);
        hold(test, 20, true, 60);
        finish(test);
        assert_true(seek(test, START + 60, SEEK_EXACT));
        run_sql(test, damage[i]);
        assert_false(seek(test, START + 60, SEEK_EXACT));
        assert_non_null(strstr(test->error.text, "damaged"));
    }
}

static void test_an_older_import_is_deleted_before_what_was_recorded(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    hold(test, 20, false, 60);
    finish(test);
    start_at(test, START, 0);
    history_writer_begin_run(test->writer, START - 100 * HOUR, true);
    size_t series = history_writer_series(test->writer, "idu1", "room");
    uint64_t seed = 1;
    for (time_t time = START - 100 * HOUR; time < START - 80 * HOUR; time++) {
        history_writer_advance(test->writer, time);
        history_writer_put(test->writer, series,
                           (struct sample){SAMPLE_FRESH, random_below(&seed, 60000), NULL});
    }
    finish(test);
    start_at(test, START + 600, 120000);
    hold(test, 30, false, 0);
    finish(test);
    struct period period;
    assert_true(history_recorded_period(test->history, &period, &test->error));
    assert_true(period.from > START - 100 * HOUR && period.from < START - 80 * HOUR);
    assert_int_equal(room_at(test, START), 20);
    assert_events(test, false, "gap@60");
}

static void test_the_oldest_data_goes_at_the_size_limit(void **state)
{
    struct recorded_site *test = *state;
    const int64_t limit = 100000;
    uint64_t seed = 1;
    uint32_t room = 0;
    start_at(test, START, limit);
    hold(test, 20, true, 0);
    for (int minute = 1; minute <= 3000; minute++) {
        pass(test, 60, 0);
        read_room(test, room = random_below(&seed, 60000), true);
        if (minute % 250 == 0)
            flush(test);
    }
    finish(test);
    struct stat status;
    struct period period;
    assert_true(stat(test->path, &status) == 0 && status.st_size <= limit);
    assert_true(history_recorded_period(test->history, &period, &test->error));
    assert_true(period.from > START && period.to - period.from > 2 * HOUR);
    assert_int_equal(room_at(test, period.from - 1), -1);
    assert_int_not_equal(room_at(test, period.from), -1);
    assert_int_equal(room_at(test, START + 50 * HOUR), room);
    assert_events(test, false, "raised@0"); /* it is kept because the alarm is still open */
}

static void test_parts_that_a_kill_leaves_are_merged_by_the_next_run(void **state)
{
    struct recorded_site *test = *state;
    start_at(test, START, 0);
    for (uint32_t room = 20; room < 24; room++) {
        hold(test, room, false, 0);
        if (room < 23)
            flush(test);
        pass(test, 60, 0);
    }
    stop_recording(test);
    start_at(test, START + 600, 0);
    hold(test, 30, false, 0);
    finish(test);
    run_sql(test, "DELETE FROM blocks WHERE part > 0");
    for (int minute = 0; minute < 3; minute++)
        assert_int_equal(room_at(test, START + (time_t)60 * minute), 20 + minute);
    assert_int_equal(room_at(test, START + 180), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RECORDED_SITE_TEST(test_a_pause_is_a_gap_in_moments_trends_and_charts),
        RECORDED_SITE_TEST(test_a_chart_follows_its_unit_through_many_intervals),
        RECORDED_SITE_TEST(test_a_clock_that_goes_back_overwrites_nothing),
        RECORDED_SITE_TEST(test_an_event_of_a_time_that_was_recorded_twice_can_be_looked_at),
        RECORDED_SITE_TEST(test_a_clock_that_jumps_ahead_invents_no_values),
        RECORDED_SITE_TEST(test_a_fault_keeps_its_beginning_through_restarts),
        RECORDED_SITE_TEST(test_a_damaged_block_costs_only_its_interval),
        RECORDED_SITE_TEST(test_a_lost_part_or_a_changed_word_is_noticed),
        RECORDED_SITE_TEST(test_an_older_import_is_deleted_before_what_was_recorded),
        RECORDED_SITE_TEST(test_the_oldest_data_goes_at_the_size_limit),
        RECORDED_SITE_TEST(test_parts_that_a_kill_leaves_are_merged_by_the_next_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
