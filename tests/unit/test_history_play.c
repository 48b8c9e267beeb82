/* A listener that is played a history sees what the live site showed, however it asks for it. */
#include "history/read/chart.h"
#include "history/read/play.h"
#include "recorded_site.h"
#include "site/reading.h"

#include <math.h>
#include <sqlite3.h>
#include <string.h>

#define HOUR ((time_t)3600)
#define START ((time_t)1797768000) /* 2026-12-20T12:00:00Z, when an interval begins */
#define MINUTES 360

/* `room` depends on points of its own unit, its parent and a lone unit. `heat` is needed only of
 * the second kind. */
static const char dependent_map[] =
    "format = 1; units = {"
    " gw = { label = \"Gateway\"; points = {"
    "   sensors = { at = \"holding:0\"; label = \"Sensors\"; }; }; };"
    " sys = { label = \"System\"; count = 1; stride = { holding = 1; }; points = {"
    "   cut = { at = \"holding:1.0\"; label = \"Cut\"; alarm = \"fault\"; link_fault = true; };"
    "   broken = { at = \"holding:2\"; label = \"Broken\"; }; }; };"
    " mod = { label = \"Module\"; within = \"sys\"; count = 1; stride = { holding = [1, 1]; };"
    "   points = {"
    "   model = { at = \"holding:3\"; label = \"Model\"; common = true; };"
    "   places = { at = \"holding:4\"; label = \"Places\"; };"
    "   top = { at = \"holding:5\"; label = \"Top\"; };"
    "   room = { at = \"holding:6\"; label = \"Room\"; decimals_from = \"places\";"
    "     max_from = \"top\"; fitted = \"gw.sensors > 0\"; invalid_when = \"sys.broken == 0\"; };"
    "   heat = { at = \"holding:7\"; label = \"Spare\"; };"
    "   pump = { at = \"holding:8\"; label = \"Pump\"; "
    "     values = ({ key = \"off\"; code = 0x55; }, { key = \"on\"; code = 0xAA; }); }; }; };"
    " tank = { label = \"Tank\"; shares = \"mod\"; when = \"model == 0\";"
    "   stride = { holding = [1, 1]; }; points = {"
    "   heat = { at = \"holding:9\"; label = \"Heat\"; }; }; }; };";

enum {
    SENSORS,
    CUT,
    BROKEN,
    MODEL,
    PLACES,
    TOP,
    ROOM,
    SPARE,
    PUMP,
    HEAT,
    CELLS
};

struct reading {
    enum quality quality;
    double number;
};

struct watcher {
    struct reading live[MINUTES + 1]; /* of the needed point, at each minute */
    struct reading last;
    time_t until;
    char gaps[64];
    size_t moments;
    bool must_renew;
};

static bool needs_temperature(const struct unit_type *type, const struct point *point)
{
    (void)type;
    return strcmp(point->label, "Room") == 0 || strcmp(point->label, "Heat") == 0;
}

static const struct unit *module_of(const struct site *site)
{
    return &site->devices->units[2];
}

static struct reading read_temperature(const struct site *site)
{
    const struct unit *unit = module_of(site);
    const struct point *room = kind_point(unit->kind, "room");
    struct value value =
        unit_value(site, site->devices, unit, room ? room : kind_point(unit->kind, "heat"));
    return (struct reading){value.quality, value_known(&value) ? value.number : 0};
}

static bool same_reading(struct reading a, struct reading b)
{
    return a.quality == b.quality && a.number == b.number;
}

static void see_moment(void *context, const struct site_moment *moment)
{
    struct watcher *watcher = context;
    const struct site *site = moment->site;
    struct reading now = read_temperature(site);
    assert_true(moment->renewed || !watcher->must_renew);
    assert_true(!watcher->until || site->time == watcher->until + 1);
    assert_true(moment->renewed || moment->sample_count || same_reading(now, watcher->last));
    assert_true(same_reading(now, watcher->live[(site->time - START) / 60]));
    assert_true(same_reading(now, watcher->live[(moment->until - START) / 60]));
    for (size_t i = 0; i < moment->sample_count; i++) {
        assert_string_not_equal(moment->samples[i].point->label, "Spare");
        assert_string_not_equal(moment->samples[i].point->label, "Pump");
    }
    watcher->last = now;
    watcher->until = moment->until;
    watcher->must_renew = false;
    watcher->moments++;
}

static void see_gap(void *context)
{
    struct watcher *watcher = context;
    if (watcher->until)
        text_append(watcher->gaps, sizeof watcher->gaps, "%ld ", (long)(watcher->until - START));
    watcher->until = 0;
    watcher->must_renew = true;
}

/* The pump is on for the first quarter of each hour. What the temperatures depend on changes at
 * random after the first hour. */
static void record(struct recorded_site *test, struct watcher *watcher)
{
    map_free(test->map);
    if (!(test->map = map_parse("test", dependent_map, &test->error)))
        fail_msg("%s", test->error.text);
    start_recording(test, lone_device(test->map, 1000), 0);
    const struct site *site = store_site(test->store);
    uint32_t raw[CELLS] = {1, 0, 1, 1, 1, 900};
    uint64_t seed = 1;
    for (int minute = 0; minute <= MINUTES; minute++) {
        store_set_clock(test->store, 1000 + minute * 60000, START + (time_t)minute * 60);
        uint32_t changed = minute < 60 ? CELLS : random_below(&seed, 12);
        uint32_t rare = !random_below(&seed, 4);
        if (changed <= PLACES)
            raw[changed] = changed == CUT ? rare : !rare;
        if (changed == TOP)
            raw[TOP] = rare ? 1 : 900;
        raw[ROOM] = 200 + random_below(&seed, 2);
        raw[SPARE] = random_below(&seed, 100);
        raw[PUMP] = minute % 60 < 15 ? 0xAA : 0x55;
        raw[HEAT] = 50 + (uint32_t)minute / 100;
        store_put_cells(
            test->store, site->devices,
            &(struct cell_run){{SPACE_HOLDING, 0}, CELLS, CELL_READ, raw, site->now_ms});
        store_refresh(test->store, site->devices);
        observe(test);
        watcher->live[minute] = read_temperature(site);
    }
    flush(test);
    stop_recording(test);
    read_history(test);
}

/* With `afresh`, no replay is kept from one period to the next. */
static void play(struct recorded_site *test, struct watcher *watcher, time_t step, bool afresh,
                 const char *gaps)
{
    struct player player = {0};
    struct past_listener listener = {needs_temperature, see_moment, see_gap, watcher};
    watcher->gaps[0] = '\0';
    for (time_t from = START - 2 * step; from < START + 8 * HOUR; from += step) {
        watcher->must_renew = true;
        assert_true(player_play(&player, test->history, (struct period){from, from + step - 1},
                                &listener, &test->error));
        if (afresh)
            player_free(&player);
    }
    player_free(&player);
    assert_string_equal(watcher->gaps, gaps);
}

static void test_periods_of_any_length_join_and_show_the_live_values(void **state)
{
    struct watcher watcher = {0};
    record(*state, &watcher);
    const time_t steps[] = {1000, 2 * HOUR, 24 * HOUR};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        play(*state, &watcher, steps[i], false, "21600 ");
        play(*state, &watcher, steps[i], true, "21600 ");
    }
}

static void test_damage_between_two_periods_is_a_gap(void **state)
{
    struct recorded_site *test = *state;
    struct watcher watcher = {0};
    record(test, &watcher);
    sqlite3 *database;
    assert_int_equal(sqlite3_open(test->path, &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database,
                                  "UPDATE blocks SET data = x'0101' WHERE interval = (SELECT "
                                  "min(interval) + 1 FROM blocks)",
                                  NULL, NULL, NULL),
                     SQLITE_OK);
    sqlite3_close(database);
    play(test, &watcher, 2 * HOUR, false, "7199 21600 ");
    play(test, &watcher, 2 * HOUR, true, "7199 21600 ");
}

static void test_an_empty_history_has_no_moment(void **state)
{
    struct recorded_site *test = *state;
    struct watcher watcher = {0};
    start_recording(test, lone_device(test->map, 1000), 0);
    read_history(test);
    play(test, &watcher, 24 * HOUR, false, "");
    assert_int_equal(watcher.moments, 0);
}

static void test_a_chart_of_an_on_off_point_is_its_share_of_the_time(void **state)
{
    struct recorded_site *test = *state;
    struct watcher watcher = {0};
    record(test, &watcher);
    struct point pump = {.key = "pump"}, other = {.key = "none"};
    struct chart_columns chart = {.unit = "sys1.1",
                                  .period = {START, START + HOUR - 1},
                                  .count = 2,
                                  .points = {&other, &pump},
                                  .point_count = 2};
    assert_true(history_chart(test->history, &chart, &test->error));
    assert_true(isnan(chart.means[0][0]));
    assert_true(chart.means[1][0] == 0.5 && chart.means[1][1] == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RECORDED_SITE_TEST(test_periods_of_any_length_join_and_show_the_live_values),
        RECORDED_SITE_TEST(test_damage_between_two_periods_is_a_gap),
        RECORDED_SITE_TEST(test_an_empty_history_has_no_moment),
        RECORDED_SITE_TEST(test_a_chart_of_an_on_off_point_is_its_share_of_the_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
