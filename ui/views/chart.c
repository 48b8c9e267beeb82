#include "ui/views/chart.h"

#include "base/number.h"
#include "base/text.h"
#include "site/trend.h"
#include "ui/model/plot.h"

#include <string.h>

#define AXIS_WIDTH 7
#define MIN_WIDTH 16
#define FRAME_LINES 3 /* a blank line, the legend and the time axis */
#define HOUR_STEPS (3600 * 1000 / TREND_STEP_MS)

struct trend_chart {
    const struct display *display;
    struct located_unit located;
    const struct point *first;
    bool has_data[MAP_TREND_SERIES];
    size_t steps;
    int width, height;
    double bottom, line_step; /* the lowest line's value, and the difference between lines */
    double means[MAP_TREND_SERIES][HOUR_STEPS]; /* NAN for a gap */
};

/* Fills in the means of each series that has the same unit of measure as chart->first. Returns
 * false if none of those series has a sample. */
static bool collect_means(struct trend_chart *chart, struct range *range)
{
    const struct kind *kind = chart->located.unit->kind;
    *range = plot_empty_range();
    for (size_t series = 0; series < kind->trend_count; series++) {
        if (strcmp(kind->trend[series]->unit, chart->first->unit) != 0)
            continue;
        for (int x = 0; x < chart->width; x++) {
            double *mean = &chart->means[series][x];
            if (plot_column_mean(chart->located, series, chart->steps, x, chart->width, mean)) {
                *mean = display_number(chart->display, chart->first, *mean);
                plot_extend_range(range, *mean);
                chart->has_data[series] = true;
            } else {
                *mean = NAN;
            }
        }
    }
    return range->min <= range->max;
}

/* Chooses the smallest round step between lines at which the range fits in `max_lines`, and uses
 * only as many lines as the range needs. */
static void choose_scale(struct trend_chart *chart, struct range range, int max_lines)
{
    static const double line_steps[] = {0.2, 0.5, 1};
    for (size_t i = 0;; i++) {
        size_t decade = i / COUNT_OF(line_steps);
        chart->line_step = line_steps[i % COUNT_OF(line_steps)] * number_power_of_ten((int)decade);
        chart->bottom = number_round(range.min / chart->line_step) * chart->line_step;
        double top = number_round((range.max - chart->bottom) / chart->line_step);
        if (top < max_lines) {
            chart->height = (int)top + 1;
            return;
        }
    }
}

static void write_legend(const struct trend_chart *chart, struct page *page)
{
    const struct kind *kind = chart->located.unit->kind;
    page_line(page);
    struct screen_span span = page_line(page);
    struct screen_span unit = span_part(&span, 0, AXIS_WIDTH - 1);
    span_print_right(&unit, ROLE_HEADING, display_unit(chart->display, chart->first));
    span.x += AXIS_WIDTH + 1;
    for (size_t series = 0; series < kind->trend_count; series++) {
        if (!chart->has_data[series])
            continue;
        if (series &&
            canvas_width(span.canvas, kind->trend[series]->label) + 2 > span_room(&span)) {
            span = page_line(page);
            span.x += AXIS_WIDTH + 1;
        }
        span_repeat(&span, (enum role)(ROLE_SERIES_1 + series), (enum glyph)(GLYPH_SERIES + series),
                    1);
        span_printf(&span, ROLE_TEXT, " %s", kind->trend[series]->label);
        span.x += 2;
    }
}

static void write_line(const struct trend_chart *chart, struct screen_span span, int level)
{
    span_printf(&span, ROLE_DIM, "%*.*f ", AXIS_WIDTH - 1, chart->line_step < 1,
                chart->bottom + level * chart->line_step);
    span_repeat(&span, ROLE_DIM, GLYPH_TICK, 1);

    /* The series are drawn in reverse order, so that the first series is on top. */
    for (int series = MAP_TREND_SERIES - 1; series >= 0; series--) {
        for (int x = 0; chart->has_data[series] && x < chart->width; x++) {
            double mean = chart->means[series][x];
            if (isnan(mean) || number_round((mean - chart->bottom) / chart->line_step) != level)
                continue;
            struct screen_span dot = span_part(&span, x, 1);
            span_repeat(&dot, (enum role)(ROLE_SERIES_1 + series),
                        (enum glyph)(GLYPH_SERIES + series), 1);
        }
    }
}

static void write_time_axis(const struct trend_chart *chart, struct page *page)
{
    struct screen_span span = page_line(page);
    span = span_part(&span, AXIS_WIDTH, chart->width + 1);
    struct screen_span labels = span;
    span_repeat(&span, ROLE_DIM, GLYPH_CORNER, 1);
    span_repeat(&span, ROLE_DIM, GLYPH_RULE, chart->width);

    int minutes = (int)(chart->steps * TREND_STEP_MS / 60000);
    int parts = chart->width >= 36 ? 3 : 1;
    for (int i = 0; i < parts; i++) {
        struct screen_span label = span_part(&labels, 1 + chart->width * i / parts, chart->width);
        span_printf(&label, ROLE_DIM, " -%d min ", minutes - minutes * i / parts);
    }
    span_print_right(&labels, ROLE_DIM, " now");
}

static bool is_first_with_its_unit(const struct kind *kind, size_t series)
{
    for (size_t i = 0; i < series; i++)
        if (strcmp(kind->trend[i]->unit, kind->trend[series]->unit) == 0)
            return false;
    return true;
}

void chart_write(const struct display *display, struct page *page, struct located_unit located)
{
    const struct kind *kind = located.unit->kind;
    int width = layout_min(page->area.width - AXIS_WIDTH - 3, HOUR_STEPS);

    /* The chart covers 15 minutes at first, and up to an hour as the trend grows. */
    size_t steps = HOUR_STEPS / 4;
    while (steps < HOUR_STEPS && steps < plot_trend_length(located))
        steps *= 2;

    for (size_t series = 0; series < kind->trend_count && width >= MIN_WIDTH; series++) {
        struct trend_chart chart = {.display = display,
                                    .located = located,
                                    .first = kind->trend[series],
                                    .steps = steps,
                                    .width = width};
        struct range range;
        if (!is_first_with_its_unit(kind, series) || !collect_means(&chart, &range))
            continue;
        int on_first_screen = page->area.height - page->length - FRAME_LINES;
        choose_scale(&chart, plot_widen_to_minimum_span(range),
                     layout_clamp(on_first_screen, 7, 12));
        write_legend(&chart, page);
        for (int level = chart.height - 1; level >= 0; level--)
            write_line(&chart, page_line(page), level);
        write_time_axis(&chart, page);
    }
}
