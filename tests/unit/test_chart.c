/* Tests charts and sparklines as they are drawn. The tests advance the site's clock themselves. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/text.h"
#include "lone_device.h"
#include "map/load/load.h"
#include "site/trend.h"
#include "source/source_ops.h"
#include "ui/chart_cache.h"
#include "ui/model/plot.h"
#include "ui/views/chart.h"

#include <math.h>
#include <stdlib.h>

#define WIDTH 55 /* gives one column for each step of a quarter of an hour */
#define HEIGHT 14

static const char map_text[] =
    "format = 1; units = { box = { label = \"Box\"; trend = [\"room\", \"set\"]; points = {"
    "  room = { at = \"holding:0\"; label = \"Room\"; unit = \"°C\"; };"
    "  set = { at = \"holding:1\"; label = \"Set\"; unit = \"°C\"; }; }; }; };";

/* A source whose past has a room at 25, except in the second third of any chart. */
struct counting_source {
    struct source source;
    int charts, pages; /* the queries that it has had */
    bool failing;
    time_t first_fault;
    int faults; /* one in each second from `first_fault` on */
};

struct chart_fixture {
    struct counting_source past;
    struct chart_cache cache;
    const struct chart_data *data; /* NULL for a chart without a history */
    struct map *map;
    struct store *store;
    const struct site *site;
    struct located_unit located;
    struct display display;
};

static int set_up(void **state)
{
    struct error error;
    struct chart_fixture *f = *state = memory_new(1, sizeof *f);
    f->map = map_parse("test", map_text, &error);
    assert_non_null(f->map);
    f->store = lone_device(f->map, 1500000);
    f->site = store_site(f->store);
    const struct device *device = f->site->devices;
    store_set_stale_after(f->store, device, TREND_STEP_MS / 2);
    f->located = (struct located_unit){f->site, device, device->units};
    return 0;
}

static int tear_down(void **state)
{
    struct chart_fixture *f = *state;
    store_free(f->store);
    map_free(f->map);
    free(f);
    return 0;
}

/* Advances the clock with a setpoint of 22. If `room` is 0, the device does not reply during that
 * time. */
static void advance_time(struct chart_fixture *f, int steps, uint32_t room)
{
    const struct device *device = f->site->devices;
    for (int i = 0; i < steps; i++) {
        advance_clock(f->store, TREND_STEP_MS);
        uint32_t raw[] = {room, 22};
        if (room)
            store_put_cells(
                f->store, device,
                &(struct cell_run){{SPACE_HOLDING, 0}, 2, CELL_READ, raw, f->site->now_ms});
        store_refresh(f->store, device);
        store_sample_trends(f->store, device);
    }
}

/* Draws on a terminal whose output is discarded, and compares the lines that are not blank. */
static void assert_chart(const struct chart_fixture *f, const char *expected)
{
    FILE *null_device = fopen("/dev/null", "r+");
    SCREEN *screen = newterm("vt100", null_device, null_device);
    assert_non_null(screen);
    resize_term(HEIGHT, WIDTH);
    struct page page = page_begin(&f->display.canvas, (struct rect){0, 0, HEIGHT, WIDTH}, 0);
    chart_write(&f->display, &page, f->located, f->data);

    char text[HEIGHT * (WIDTH + 1) + 1] = "";
    for (int y = 0; y < HEIGHT; y++) {
        char line[WIDTH + 1];
        int length = mvinnstr(y, 0, line, WIDTH);
        while (length > 0 && line[length - 1] == ' ')
            length--;
        if (length > 0)
            text_append(text, sizeof text, "%.*s\n", length, line);
    }
    endwin();
    delscreen(screen);
    (void)fclose(null_device);
    assert_string_equal(text, expected);
}

static void test_a_chart_has_axes_and_a_gap_where_nothing_was_read(void **state)
{
    struct chart_fixture *f = *state;
    assert_chart(f, "");
    advance_time(f, 15, 29);
    advance_time(f, 15, 0);
    advance_time(f, 15, 25);
    assert_chart(f, "      C  * Room  - Set\n"
                    "     29 +***************\n"
                    "     28 +\n"
                    "     27 +\n"
                    "     26 +\n"
                    "     25 +                              ***************\n"
                    "     24 +\n"
                    "     23 +\n"
                    "     22 +---------------               ---------------\n"
                    "        + -15 min ------ -10 min ------ -5 min --- now\n");
}

static void test_a_chart_widens_to_an_hour_and_shows_that_the_data_has_ended(void **state)
{
    struct chart_fixture *f = *state;
    f->display.fahrenheit = true;
    advance_time(f, 60, 40); /* more than an hour ago by the end */
    advance_time(f, 120, 25);
    advance_time(f, 60, 0);
    assert_chart(f, "      F  * Room  - Set\n"
                    "     77 +******************************\n"
                    "     76 +\n"
                    "     75 +\n"
                    "     74 +\n"
                    "     73 +\n"
                    "     72 +------------------------------\n"
                    "        + -60 min ------ -40 min ------ -20 min -- now\n");
}

static void test_a_sparkline_is_blank_only_where_nothing_was_read(void **state)
{
    struct chart_fixture *f = *state;
    advance_time(f, 3, 25);
    assert_string_equal(plot_sparkline(&f->display, f->located).text, "---     ");
    advance_time(f, 6, 25);
    assert_string_equal(plot_sparkline(&f->display, f->located).text, "--------");
    advance_time(f, 3, 25);
    advance_time(f, 4, 0);
    assert_string_equal(plot_sparkline(&f->display, f->located).text, "------  ");
}

static bool past_exists(struct source *source)
{
    (void)source;
    return true;
}

static bool past_chart(struct source *source, struct chart_columns *chart, struct error *error)
{
    struct counting_source *past = (struct counting_source *)source;
    past->charts++;
    for (size_t x = 0; x < chart->count; x++) {
        chart->means[0][x] = x * 3 / chart->count == 1 ? NAN : 25;
        chart->means[1][x] = NAN;
    }
    return !past->failing || error_set(error, "no reply");
}

static bool past_events(struct source *source, const struct event_filter *filter,
                        struct event_page *out, struct error *error)
{
    (void)error;
    struct counting_source *past = (struct counting_source *)source;
    past->pages++;
    out->events = memory_new(filter->limit, sizeof *out->events);
    time_t time = filter->after ? filter->after->event.time + 1 : filter->period.from;
    for (time = time > past->first_fault ? time : past->first_fault;
         time < past->first_fault + past->faults && time <= filter->period.to &&
         out->count < filter->limit;
         time++)
        out->events[out->count++].event =
            (struct event){.time = time, .type = EVENT_RAISED, .severity = SEVERITY_FAULT};
    return true;
}

/* Updates the cache for a live site whose clock shows `time`. `site` must outlive the drawing. */
static void chart_at(struct chart_fixture *f, struct site *site, time_t time, size_t zoom)
{
    static const struct past_ops ops = {
        .exists = past_exists, .chart = past_chart, .events = past_events};
    f->past.source.past = &ops;
    *site = *f->site;
    site->time = time;
    site->features.live = true;
    f->located.site = site;
    f->data = &f->cache.data;
    f->cache.data.zoom = zoom;
    chart_cache_update(&f->cache, &f->past.source, f->located, (size_t)chart_column_count(WIDTH));
}

#define NOON 1797768000 /* 2026-12-20T12:00:00Z */
#define ZOOM_DAY 2
#define DAY (24 * 3600)

static void test_a_recorded_chart_has_local_times_marks_and_a_blank_gap(void **state)
{
    struct chart_fixture *f = *state;
    struct site site;
    assert_int_equal(setenv("TZ", "IST-5:30", 1), 0);
    tzset();
    f->past.first_fault = NOON - 5 * 3600 - 1800; /* at noon there */
    f->past.faults = 1;
    chart_at(f, &site, NOON, ZOOM_DAY);
    assert_chart(f, "      C  * Room  ! fault\n"
                    "   26.0 +\n"
                    "   25.5 +\n"
                    "   25.0 +***************               ***************\n"
                    "   24.5 +\n"
                    "   24.0 +\n"
                    "        |                                  !\n"
                    "  1 day ++18:00------+20 Dec----+06:00-----+12:00-----\n");
}

static void test_a_chart_is_read_again_only_when_it_has_moved_by_a_column(void **state)
{
    struct chart_fixture *f = *state;
    struct site site;
    int column_seconds = DAY / chart_column_count(WIDTH);
    for (int seconds = 0; seconds < column_seconds - 1; seconds++)
        chart_at(f, &site, NOON + seconds, ZOOM_DAY);
    assert_int_equal(f->past.charts, 1);
    assert_int_equal(f->past.pages, 1);
    chart_at(f, &site, NOON + column_seconds, ZOOM_DAY);
    assert_int_equal(f->past.charts, 2);
}

static void test_a_failed_query_never_leaves_an_older_chart_on_the_screen(void **state)
{
    struct chart_fixture *f = *state;
    struct site site;
    chart_at(f, &site, NOON, ZOOM_DAY + 1);
    f->past.failing = true;
    chart_at(f, &site, NOON, ZOOM_DAY);
    assert_chart(f, " The chart of 1 day cannot be read: no reply\n");
}

static void test_a_fault_in_every_second_costs_a_query_for_each_column(void **state)
{
    struct chart_fixture *f = *state;
    struct site site;
    f->past.first_fault = NOON - DAY;
    f->past.faults = DAY;
    chart_at(f, &site, NOON, ZOOM_DAY);
    assert_int_equal(f->past.pages, chart_column_count(WIDTH));
    for (int x = 0; x < chart_column_count(WIDTH); x++)
        assert_int_equal(f->cache.data.marks.columns[x].mark, CHART_MARK_FAULT);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(test_a_chart_has_axes_and_a_gap_where_nothing_was_read),
        TEST(test_a_chart_widens_to_an_hour_and_shows_that_the_data_has_ended),
        TEST(test_a_sparkline_is_blank_only_where_nothing_was_read),
        TEST(test_a_recorded_chart_has_local_times_marks_and_a_blank_gap),
        TEST(test_a_chart_is_read_again_only_when_it_has_moved_by_a_column),
        TEST(test_a_failed_query_never_leaves_an_older_chart_on_the_screen),
        TEST(test_a_fault_in_every_second_costs_a_query_for_each_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
