#include "ui/model/history.h"

#include "base/number.h"
#include "base/text.h"
#include "site/trend.h"

#define SPARK_WIDTH 8
#define SPARK_STEPS 64

static size_t length_within(struct subject subject, size_t length)
{
    double sample;
    while (length && !trend_get(subject.site, subject.unit, 0, length - 1, &sample))
        length--;
    return length;
}

size_t history_length(struct subject subject)
{
    return length_within(subject, TREND_SAMPLES);
}

bool history_column(struct subject subject, size_t series, size_t steps, int column, int count,
                    double *mean)
{
    size_t from_right = (size_t)(count - 1 - column);
    size_t first = from_right * steps / (size_t)count;
    size_t end = (from_right + 1) * steps / (size_t)count;
    double sum = 0;
    int samples = 0;
    for (size_t back = first; back < end || back == first; back++) {
        double sample;
        if (trend_get(subject.site, subject.unit, series, back, &sample)) {
            sum += sample;
            samples++;
        }
    }
    *mean = samples ? sum / samples : 0;
    return samples > 0;
}

struct range history_no_range(void)
{
    return (struct range){.min = INFINITY, .max = -INFINITY};
}

void history_extend(struct range *range, double number)
{
    range->min = number_min(range->min, number);
    range->max = number_max(range->max, number);
}

struct range history_calm(struct range range)
{
    double middle = (range.min + range.max) / 2;
    double reach = number_max(1, fabs(middle) / 40);
    history_extend(&range, middle - reach);
    history_extend(&range, middle + reach);
    return range;
}

struct shown history_spark(const struct display *display, struct subject subject)
{
    struct shown shown = {.role = ROLE_SERIES_1, .absent = subject.site->saved};
    if (shown.absent)
        return shown;

    /* It grows from the left, a step to a column; once it is full, the columns cover more time. */
    size_t steps = length_within(subject, SPARK_STEPS);
    int columns = layout_min((int)steps, SPARK_WIDTH);
    double means[SPARK_WIDTH];
    bool read[SPARK_WIDTH] = {false};
    struct range range = history_no_range();
    for (int i = 0; i < columns; i++) {
        read[i] = history_column(subject, 0, steps, i, columns, &means[i]);
        if (read[i]) {
            history_extend(&range, means[i]);
            shown.number = means[i];
            shown.known = shown.numeric = true;
        }
    }
    range = history_calm(range);

    for (int i = 0; i < SPARK_WIDTH; i++) {
        const char *text = " ";
        if (read[i]) {
            /* The middle of the range is the middle of a level, so a steady value draws flat. */
            double level = (means[i] - range.min) / (range.max - range.min) * (GLYPH_LEVELS - 1);
            text = canvas_glyph(&display->canvas, (enum glyph)(GLYPH_LEVEL + (int)level));
        }
        text_append(shown.text, sizeof shown.text, "%s", text);
    }
    return shown;
}
