#include "ui/views/chart.h"

#include "base/number.h"
#include "base/text.h"
#include "site/trend.h"
#include "ui/model/plot.h"
#include "ui/views/time_axis.h"

#include <string.h>

#define AXIS_WIDTH 7
#define MIN_WIDTH 16
#define FRAME_LINES 3 /* a blank line, the legend and the time axis */
#define HOUR_STEPS (3600 * 1000 / TREND_STEP_MS)

struct trend_chart {
    const struct display *display;
    struct located_unit located;
    const struct chart_data *data; /* NULL without a history */
    struct chart_marks marks;      /* with the chart's period; set only with a history */
    bool has_mark[CHART_MARK_COUNT];
    const struct point *first;
    bool has_data[MAP_TREND_SERIES];
    size_t steps; /* of the trend; 0 if the means come from the history */
    int width, height;
    double bottom, line_step; /* the lowest line's value, and the difference between lines */
    double means[MAP_TREND_SERIES][HOUR_STEPS]; /* NAN for a gap */
};

static const struct {
    enum role role;
    enum glyph glyph;
    const char *text; /* in place of the glyph, if not NULL */
    const char *meaning;
} mark_styles[CHART_MARK_COUNT] = {
    [CHART_MARK_CLEARED] = {ROLE_GOOD, .glyph = GLYPH_CLEARED, .meaning = "cleared"},
    [CHART_MARK_NOTICE] = {ROLE_NOTICE, .text = MARK_NOTICE, .meaning = "notice"},
    [CHART_MARK_EDIT] = {ROLE_CHOSEN, .glyph = GLYPH_EDIT, .meaning = "edit"},
    [CHART_MARK_FAULT] = {ROLE_FAULT, .text = MARK_FAULT, .meaning = "fault"},
};

static bool column_mean(const struct trend_chart *chart, size_t series, int x, double *mean)
{
    if (chart->steps)
        return plot_column_mean(chart->located, series, chart->steps, x, chart->width, mean);
    *mean = chart->data->means.means[series][x];
    return isfinite(*mean);
}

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
            if (column_mean(chart, series, x, mean)) {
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

static void print_mark(struct screen_span *span, enum chart_mark mark)
{
    const char *text = mark_styles[mark].text;
    span_print(span, mark_styles[mark].role,
               text ? text : canvas_glyph(span->canvas, mark_styles[mark].glyph));
}

/* Starts a new line of the legend if an entry with this label would not fit on the current one. */
static void make_room(struct page *page, struct screen_span *span, const char *label)
{
    if (canvas_width(span->canvas, label) + 2 > span_room(span)) {
        *span = page_line(page);
        span->x += AXIS_WIDTH + 1;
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
        if (series)
            make_room(page, &span, kind->trend[series]->label);
        span_repeat(&span, (enum role)(ROLE_SERIES_1 + series), (enum glyph)(GLYPH_SERIES + series),
                    1);
        span_printf(&span, ROLE_TEXT, " %s", kind->trend[series]->label);
        span.x += 2;
    }
    for (enum chart_mark mark = CHART_MARK_COUNT - 1; mark > CHART_MARK_NONE; mark--) {
        if (!chart->has_mark[mark])
            continue;
        make_room(page, &span, mark_styles[mark].meaning);
        print_mark(&span, mark);
        span_printf(&span, ROLE_TEXT, " %s", mark_styles[mark].meaning);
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

static bool has_any_mark(const struct trend_chart *chart)
{
    for (enum chart_mark mark = CHART_MARK_NONE + 1; mark < CHART_MARK_COUNT; mark++)
        if (chart->has_mark[mark])
            return true;
    return false;
}

static void write_marks(const struct trend_chart *chart, struct screen_span span)
{
    span.x += AXIS_WIDTH;
    span_repeat(&span, ROLE_DIM, GLYPH_VERTICAL, 1);
    for (int x = 0; x < chart->width; x++) {
        struct screen_span column = span_part(&span, x, 1);
        if (chart->marks.columns[x].mark != CHART_MARK_NONE)
            print_mark(&column, chart->marks.columns[x].mark);
    }
}

static void write_time_axis(const struct trend_chart *chart, struct screen_span span)
{
    struct screen_span axis = span_part(&span, AXIS_WIDTH, chart->width + 1);
    if (!chart->data) {
        time_axis_draw_ages(axis, (int)(chart->steps * TREND_STEP_MS / 60000));
        return;
    }
    struct screen_span name = span_part(&span, -1, AXIS_WIDTH); /* it may need the page's margin */
    span_print_right(&name, ROLE_TEXT, zooms[chart->data->zoom].name);
    time_axis_draw_clock(axis, chart->marks.period);
}

static bool is_first_with_its_unit(const struct kind *kind, size_t series)
{
    for (size_t i = 0; i < series; i++)
        if (strcmp(kind->trend[i]->unit, kind->trend[series]->unit) == 0)
            return false;
    return true;
}

/* A chart of the trend has moved on since the marks were read, so they are placed again by their
 * times. */
static void place_marks(struct trend_chart *chart)
{
    const struct site *site = chart->located.site;
    const struct chart_data *data = chart->data;
    struct chart_marks *marks = &chart->marks;
    marks->period = chart->steps ? chart_data_period(data, site) : data->means.period;
    marks->count = (size_t)chart->width;
    for (size_t i = 0; i < data->marks.count; i++)
        chart_marks_add(marks, data->marks.columns[i].time, data->marks.columns[i].mark);
    for (size_t i = 0; i < marks->count; i++)
        chart->has_mark[marks->columns[i].mark] = true;
}

/* Returns false if no series has a value to show. */
static bool write_charts(struct trend_chart *chart, struct page *page)
{
    const struct kind *kind = chart->located.unit->kind;
    bool marked = has_any_mark(chart);
    bool any = false;
    for (size_t series = 0; series < kind->trend_count; series++) {
        struct range range;
        chart->first = kind->trend[series];
        memset(chart->has_data, 0, sizeof chart->has_data);
        if (!is_first_with_its_unit(kind, series) || !collect_means(chart, &range))
            continue;
        int on_first_screen = page->area.height - page->length - FRAME_LINES - marked;
        choose_scale(chart, plot_widen_to_minimum_span(range),
                     layout_clamp(on_first_screen, chart->data ? 4 : 7, 12));
        write_legend(chart, page);
        for (int level = chart->height - 1; level >= 0; level--)
            write_line(chart, page_line(page), level);
        if (marked)
            write_marks(chart, page_line(page));
        write_time_axis(chart, page_line(page));
        any = true;
    }
    return any;
}

/* Without a history the chart covers 15 minutes at first, and up to an hour as the trend grows. */
static void write_growing_trend(struct trend_chart *chart, struct page *page)
{
    chart->steps = HOUR_STEPS / 4;
    while (chart->steps < HOUR_STEPS && chart->steps < plot_trend_length(chart->located))
        chart->steps *= 2;
    write_charts(chart, page);
}

static void write_recorded(struct trend_chart *chart, struct page *page)
{
    const struct chart_data *data = chart->data;
    const char *span = zooms[data->zoom].name;
    char note[ERROR_SIZE + 64] = "";
    chart->steps = chart_data_uses_trend(data, chart->located.site) ? HOUR_STEPS : 0;
    if (!chart->steps && data->means_error.text[0]) {
        text_format(note, sizeof note, "The chart of %s cannot be read: %s", span,
                    data->means_error.text);
    } else {
        place_marks(chart);
        if (!write_charts(chart, page))
            text_format(note, sizeof note, "No value to chart was recorded in %s up to this time.",
                        span);
        else if (data->marks_error.text[0])
            text_format(note, sizeof note, "Marks may be missing: %s", data->marks_error.text);
    }
    if (note[0])
        page_line(page);
    page_text(page, 0, ROLE_STALE, note);
}

int chart_column_count(int area_width)
{
    int count = layout_min(area_width - AXIS_WIDTH - 3, HOUR_STEPS);
    return count >= MIN_WIDTH ? count : 0;
}

void chart_write(const struct display *display, struct page *page, struct located_unit located,
                 const struct chart_data *data)
{
    struct trend_chart chart = {.display = display,
                                .located = located,
                                .data = data,
                                .width = chart_column_count(page->area.width)};
    if (chart.width && data)
        write_recorded(&chart, page);
    else if (chart.width)
        write_growing_trend(&chart, page);
}
