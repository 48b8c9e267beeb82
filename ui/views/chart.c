#include "ui/views/chart.h"

#include "base/number.h"
#include "base/text.h"
#include "site/trend.h"
#include "ui/model/history.h"

#include <string.h>

#define AXIS_WIDTH 7
#define WIDTH_LEAST 16
#define FRAME_LINES 3 /* a blank one, the legend and the time axis */
#define HOUR_STEPS (3600 * 1000 / TREND_STEP_MS)

struct chart {
    const struct display *display;
    struct subject subject;
    const struct point *first;
    bool has[MAP_TREND_SERIES];
    size_t steps;
    int width, height;
    double bottom, rise; /* the value of the lowest line, and from one line to the next */
    double means[MAP_TREND_SERIES][HOUR_STEPS]; /* NAN for a gap */
};

/* Reads the series that share a unit with the first. False if nothing was ever read. */
static bool gather(struct chart *chart, struct range *range)
{
    const struct kind *kind = chart->subject.unit->kind;
    *range = history_no_range();
    for (size_t series = 0; series < kind->trend_count; series++) {
        if (strcmp(kind->trend[series]->unit, chart->first->unit) != 0)
            continue;
        for (int x = 0; x < chart->width; x++) {
            double *mean = &chart->means[series][x];
            if (history_column(chart->subject, series, chart->steps, x, chart->width, mean)) {
                *mean = display_number(chart->display, chart->first, *mean);
                history_extend(range, *mean);
                chart->has[series] = true;
            } else {
                *mean = NAN;
            }
        }
    }
    return range->min <= range->max;
}

/* Finds the finest round step at which the range fits in `most` lines, and takes no more lines
 * than it needs. */
static void choose_scale(struct chart *chart, struct range range, int most)
{
    static const double rises[] = {0.2, 0.5, 1};
    for (size_t i = 0;; i++) {
        size_t decade = i / COUNT_OF(rises);
        chart->rise = rises[i % COUNT_OF(rises)] * number_power_of_ten((int)decade);
        chart->bottom = number_round(range.min / chart->rise) * chart->rise;
        double top = number_round((range.max - chart->bottom) / chart->rise);
        if (top < most) {
            chart->height = (int)top + 1;
            return;
        }
    }
}

static void write_legend(const struct chart *chart, struct page *page)
{
    const struct kind *kind = chart->subject.unit->kind;
    page_line(page);
    struct pen pen = page_line(page);
    struct pen unit = pen_part(&pen, 0, AXIS_WIDTH - 1);
    pen_right(&unit, ROLE_HEADING, display_unit(chart->display, chart->first));
    pen.x += AXIS_WIDTH + 1;
    for (size_t series = 0; series < kind->trend_count; series++) {
        if (!chart->has[series])
            continue;
        if (series && canvas_width(pen.canvas, kind->trend[series]->label) + 2 > pen_room(&pen)) {
            pen = page_line(page);
            pen.x += AXIS_WIDTH + 1;
        }
        pen_repeat(&pen, (enum role)(ROLE_SERIES_1 + series), (enum glyph)(GLYPH_SERIES + series),
                   1);
        pen_format(&pen, ROLE_TEXT, " %s", kind->trend[series]->label);
        pen.x += 2;
    }
}

static void write_line(const struct chart *chart, struct pen pen, int level)
{
    pen_format(&pen, ROLE_DIM, "%*.*f ", AXIS_WIDTH - 1, chart->rise < 1,
               chart->bottom + level * chart->rise);
    pen_repeat(&pen, ROLE_DIM, GLYPH_TICK, 1);

    /* Backwards, so that the first series lies on top. */
    for (int series = MAP_TREND_SERIES - 1; series >= 0; series--) {
        for (int x = 0; chart->has[series] && x < chart->width; x++) {
            double mean = chart->means[series][x];
            if (isnan(mean) || number_round((mean - chart->bottom) / chart->rise) != level)
                continue;
            struct pen dot = pen_part(&pen, x, 1);
            pen_repeat(&dot, (enum role)(ROLE_SERIES_1 + series),
                       (enum glyph)(GLYPH_SERIES + series), 1);
        }
    }
}

static void write_time_axis(const struct chart *chart, struct page *page)
{
    struct pen pen = page_line(page);
    pen = pen_part(&pen, AXIS_WIDTH, chart->width + 1);
    struct pen labels = pen;
    pen_repeat(&pen, ROLE_DIM, GLYPH_CORNER, 1);
    pen_repeat(&pen, ROLE_DIM, GLYPH_RULE, chart->width);

    int minutes = (int)(chart->steps * TREND_STEP_MS / 60000);
    int parts = chart->width >= 36 ? 3 : 1;
    for (int i = 0; i < parts; i++) {
        struct pen label = pen_part(&labels, 1 + chart->width * i / parts, chart->width);
        pen_format(&label, ROLE_DIM, " -%d min ", minutes - minutes * i / parts);
    }
    pen_right(&labels, ROLE_DIM, " now");
}

static bool starts_chart(const struct kind *kind, size_t series)
{
    for (size_t i = 0; i < series; i++)
        if (strcmp(kind->trend[i]->unit, kind->trend[series]->unit) == 0)
            return false;
    return true;
}

void chart_write(const struct display *display, struct page *page, struct subject subject)
{
    const struct kind *kind = subject.unit->kind;
    int width = layout_min(page->area.width - AXIS_WIDTH - 3, HOUR_STEPS);

    /* The window widens to an hour as the history grows. */
    size_t steps = HOUR_STEPS / 4;
    while (steps < HOUR_STEPS && steps < history_length(subject))
        steps *= 2;

    for (size_t series = 0; series < kind->trend_count && width >= WIDTH_LEAST; series++) {
        struct chart chart = {.display = display,
                              .subject = subject,
                              .first = kind->trend[series],
                              .steps = steps,
                              .width = width};
        struct range range;
        if (!starts_chart(kind, series) || !gather(&chart, &range))
            continue;
        int on_first_screen = page->area.height - page->length - FRAME_LINES;
        choose_scale(&chart, history_calm(range), layout_clamp(on_first_screen, 7, 12));
        write_legend(&chart, page);
        for (int level = chart.height - 1; level >= 0; level--)
            write_line(&chart, page_line(page), level);
        write_time_axis(&chart, page);
    }
}
