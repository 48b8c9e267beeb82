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
#include "ui/model/plot.h"
#include "ui/views/chart.h"

#include <stdlib.h>

#define WIDTH 55 /* gives one column for each step of a quarter of an hour */
#define HEIGHT 14

static const char map_text[] =
    "format = 1; units = { box = { label = \"Box\"; trend = [\"room\", \"set\"]; points = {"
    "  room = { at = \"holding:0\"; label = \"Room\"; unit = \"°C\"; };"
    "  set = { at = \"holding:1\"; label = \"Set\"; unit = \"°C\"; }; }; }; };";

struct chart_fixture {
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
    chart_write(&f->display, &page, f->located, NULL);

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

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(test_a_chart_has_axes_and_a_gap_where_nothing_was_read),
        TEST(test_a_chart_widens_to_an_hour_and_shows_that_the_data_has_ended),
        TEST(test_a_sparkline_is_blank_only_where_nothing_was_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
