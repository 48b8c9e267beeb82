#include "ui/model/plot.h"

#include "base/number.h"
#include "base/text.h"
#include "site/trend.h"

#define SPARKLINE_WIDTH 8
#define SPARKLINE_STEPS 64

static size_t length_within(struct located_unit located, size_t length)
{
    double sample;
    while (length && !trend_get(located.site, located.unit, 0, length - 1, &sample))
        length--;
    return length;
}

size_t plot_trend_length(struct located_unit located)
{
    return length_within(located, TREND_SAMPLES);
}

bool plot_column_mean(struct located_unit located, size_t series, size_t steps, int column,
                      int count, double *mean)
{
    size_t from_right = (size_t)(count - 1 - column);
    size_t first = from_right * steps / (size_t)count;
    size_t end = (from_right + 1) * steps / (size_t)count;
    double sum = 0;
    int samples = 0;
    for (size_t back = first; back < end || back == first; back++) {
        double sample;
        if (trend_get(located.site, located.unit, series, back, &sample)) {
            sum += sample;
            samples++;
        }
    }
    *mean = samples ? sum / samples : 0;
    return samples > 0;
}

struct range plot_empty_range(void)
{
    return (struct range){.min = INFINITY, .max = -INFINITY};
}

void plot_extend_range(struct range *range, double number)
{
    range->min = number_min(range->min, number);
    range->max = number_max(range->max, number);
}

struct range plot_widen_to_minimum_span(struct range range)
{
    double middle = (range.min + range.max) / 2;
    double half_span = number_max(1, fabs(middle) / 40);
    plot_extend_range(&range, middle - half_span);
    plot_extend_range(&range, middle + half_span);
    return range;
}

struct display_text plot_sparkline(const struct display *display, struct located_unit located)
{
    struct display_text result = {.role = ROLE_SERIES_1, .absent = !located.site->features.trends};
    if (result.absent)
        return result;

    /* The sparkline grows from the left, by one column for each step. Once it is full, each column
     * covers more time. */
    size_t steps = length_within(located, SPARKLINE_STEPS);
    int columns = layout_min((int)steps, SPARKLINE_WIDTH);
    double means[SPARKLINE_WIDTH];
    bool has_mean[SPARKLINE_WIDTH] = {false};
    struct range range = plot_empty_range();
    for (int i = 0; i < columns; i++) {
        has_mean[i] = plot_column_mean(located, 0, steps, i, columns, &means[i]);
        if (has_mean[i]) {
            plot_extend_range(&range, means[i]);
            result.number = means[i];
            result.known = result.numeric = true;
        }
    }
    range = plot_widen_to_minimum_span(range);

    for (int i = 0; i < SPARKLINE_WIDTH; i++) {
        const char *text = " ";
        if (has_mean[i]) {
            /* The middle of the range falls in the middle of a level, so that a steady value is
             * drawn as a flat line. */
            double level = (means[i] - range.min) / (range.max - range.min) * (GLYPH_LEVELS - 1);
            text = canvas_glyph(&display->canvas, (enum glyph)(GLYPH_LEVEL + (int)level));
        }
        text_append(result.text, sizeof result.text, "%s", text);
    }
    return result;
}
