/* A chart has one panel for each scale. Positions across are percentages, and only the lines are
 * stretched, so that the labels have the same size on a phone and on paper. */
#include "report/service/svg.h"

#include "base/clock.h"
#include "base/number.h"
#include "report/service/markup.h"
#include "report/service/scale.h"
#include "report/service/words.h"

#define PANEL_HEIGHT 104
#define SWITCH_HEIGHT 30
#define PANEL_GAP 16
#define AXIS_HEIGHT 32
#define MAX_TICKS 6
#define QUARTER_HOUR 900

struct panel {
    int top, height;
    struct chart_scale scale;
};

static double height_of(const struct panel *panel, double value)
{
    const struct range *range = &panel->scale.range;
    return panel->height * (range->max - value) / (range->max - range->min);
}

static void put_episodes(FILE *out, const struct service_chart *chart,
                         const struct finding *finding, const struct panel *panel)
{
    for (size_t i = 0; i < finding->episode_count; i++) {
        double from = scale_position(chart, finding->episodes[i].from);
        double to = scale_position(chart, finding->episodes[i].to);
        if (to > from)
            fprintf(
                out,
                "<rect class=\"episode\" x=\"%.2f%%\" y=\"%d\" width=\"%.2f%%\" height=\"%d\"/>\n",
                100 * from, panel->top, 100 * (to - from), panel->height);
    }
}

static void put_grid(FILE *out, const struct panel *panel, bool is_switch)
{
    const struct chart_scale *scale = &panel->scale;
    int steps = (int)number_round((scale->range.max - scale->range.min) / scale->step);
    for (int i = 0; i <= steps; i++) {
        double value = scale->range.min + i * scale->step;
        double y = panel->top + height_of(panel, value);
        fprintf(out, "<line class=\"grid\" x2=\"100%%\" y1=\"%.1f\" y2=\"%.1f\"/>", y, y);
        fprintf(out, "<text x=\"-6\" y=\"%.1f\" text-anchor=\"end\">", y + 4);
        if (is_switch)
            fputs(i ? "on" : "off", out);
        else
            fprintf(out, "%g", value);
        fputs("</text>\n", out);
    }
}

/* The line begins anew after each column that has no value. */
static void put_line(FILE *out, const struct panel *panel, const struct service_series *series,
                     size_t index)
{
    fprintf(out,
            "<svg y=\"%d\" width=\"100%%\" height=\"%d\" viewBox=\"0 0 %d %d\" "
            "preserveAspectRatio=\"none\"><path class=\"series%zu\" d=\"",
            panel->top, panel->height, SERVICE_CHART_COLUMNS, panel->height, index);
    const double *means = series->means;
    for (size_t x = 0; x < SERVICE_CHART_COLUMNS; x++) {
        if (isnan(means[x]))
            continue;
        bool first = !x || isnan(means[x - 1]);
        bool last = x + 1 == SERVICE_CHART_COLUMNS || isnan(means[x + 1]);
        if (first)
            fprintf(out, "M%zu %.1f", x, height_of(panel, means[x]));
        else if (last || fabs(means[x] - means[x - 1]) + fabs(means[x] - means[x + 1]) > 1e-6)
            fprintf(out, "L%zu.5 %.1f", x, height_of(panel, means[x]));
        if (last)
            fprintf(out, "H%zu", x + 1);
    }
    fputs("\"/></svg>\n", out);
}

static void put_tick(FILE *out, const struct service_chart *chart, time_t when, int top, bool dated)
{
    char text[16];
    double x = 100 * scale_position(chart, when);
    fprintf(out, "<line class=\"tick\" x1=\"%.2f%%\" x2=\"%.2f%%\" y1=\"%d\" y2=\"%d\"/>", x, x,
            top, top + 4);
    for (int row = 0; row <= dated; row++) {
        clock_format_local(when, row ? "%e %b" : "%H:%M", text, sizeof text);
        fprintf(out, "<text x=\"%.2f%%\" y=\"%d\" text-anchor=\"middle\">%s</text>\n", x,
                top + 16 + 13 * row, text);
    }
}

/* Ticks are at whole hours of the local clock, and the first of each day has its date. */
static void put_time_axis(FILE *out, const struct service_chart *chart, int top)
{
    static const int steps[] = {1, 2, 3, 6, 12, 24};
    size_t step = 0;
    while (step + 1 < COUNT_OF(steps) &&
           chart->period.to - chart->period.from >= (time_t)steps[step] * 3600 * MAX_TICKS)
        step++;
    int day = -1;
    for (time_t when = chart->period.from - chart->period.from % QUARTER_HOUR + QUARTER_HOUR;
         when <= chart->period.to; when += QUARTER_HOUR) {
        struct tm local;
        if (!localtime_r(&when, &local) || local.tm_min || local.tm_hour % steps[step])
            continue;
        put_tick(out, chart, when, top, local.tm_yday != day);
        day = local.tm_yday;
    }
}

static void put_legend(struct document *document, const struct service_chart *chart)
{
    FILE *out = document->out;
    markup_put(out, "<figcaption><b>", chart->title, "</b>\n");
    for (size_t i = 0; i < chart->series_count; i++) {
        const struct service_series *series = &chart->series[i];
        fprintf(out, "<span><svg class=\"key\"><path class=\"series%zu\" d=\"M0 5H24\"/></svg>", i);
        markup_put(out, "", series->label, "");
        markup_put(out, series->unit[0] ? ", " : "", series->unit, "</span>\n");
    }
    fputs("<span><svg class=\"key\"><rect class=\"episode\" width=\"24\" height=\"10\"/></svg>"
          "Episode</span></figcaption>\n",
          out);
}

static bool begins_panel(const struct service_chart *chart, size_t index)
{
    for (size_t i = 0; i < index; i++) {
        if (scale_is_shared(&chart->series[i], &chart->series[index]))
            return false;
    }
    return true;
}

void svg_put_chart(struct document *document, const struct service_chart *chart,
                   const struct finding *finding)
{
    FILE *out = document->out;
    struct panel panels[MAP_TREND_SERIES] = {0};
    int bottom = -PANEL_GAP / 2;
    for (size_t i = 0; i < chart->series_count; i++) {
        const struct service_series *series = &chart->series[i];
        if (!begins_panel(chart, i))
            continue;
        panels[i] =
            (struct panel){bottom + PANEL_GAP, series->is_switch ? SWITCH_HEIGHT : PANEL_HEIGHT,
                           scale_of(chart, series)};
        bottom = panels[i].top + panels[i].height;
    }
    fputs("<figure>", out);
    put_legend(document, chart);
    fprintf(out, "<div class=\"plot\"><svg width=\"100%%\" height=\"%d\" role=\"img\" ",
            bottom + AXIS_HEIGHT);
    markup_put(out, "aria-label=\"",
               words_format(&document->arena, "%s, from %s to %s", chart->title,
                            words_full_time(&document->arena, chart->period.from),
                            words_full_time(&document->arena, chart->period.to)),
               "\">\n");
    for (size_t p = 0; p < chart->series_count; p++) {
        if (!panels[p].height)
            continue;
        put_episodes(out, chart, finding, &panels[p]);
        put_grid(out, &panels[p], chart->series[p].is_switch);
        for (size_t i = chart->series_count; i-- > p;) {
            if (scale_is_shared(&chart->series[p], &chart->series[i]))
                put_line(out, &panels[p], &chart->series[i], i);
        }
    }
    put_time_axis(out, chart, bottom);
    fputs("</svg></div></figure>\n", out);
}
