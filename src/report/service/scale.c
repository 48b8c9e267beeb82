#include "report/service/scale.h"

#include "base/number.h"

#include <string.h>

#define MAX_STEPS 4

bool scale_is_shared(const struct service_series *a, const struct service_series *b)
{
    return a == b || (!a->is_switch && !b->is_switch && strcmp(a->unit, b->unit) == 0);
}

struct range scale_extremes(const struct service_series *series)
{
    struct range range = {NAN, NAN};
    for (size_t x = 0; x < SERVICE_CHART_COLUMNS; x++) {
        range.min = number_min(range.min, series->means[x]);
        range.max = number_max(range.max, series->means[x]);
    }
    return range;
}

struct chart_scale scale_of(const struct service_chart *chart, const struct service_series *series)
{
    static const double factors[] = {2, 2.5, 2}; /* which give 1, 2, 5, 10, 20 and so on */
    if (series->is_switch)
        return (struct chart_scale){{0, 1}, 1};
    struct range range = {NAN, NAN};
    for (size_t i = 0; i < chart->series_count; i++) {
        if (!scale_is_shared(series, &chart->series[i]))
            continue;
        struct range own = scale_extremes(&chart->series[i]);
        range = (struct range){number_min(range.min, own.min), number_max(range.max, own.max)};
    }
    double step = 1;
    for (size_t i = 0; range.max - range.min > step * MAX_STEPS; i++)
        step *= factors[i % COUNT_OF(factors)];
    /* No line lies on an edge of the chart, where it would be taken for the frame. */
    double margin = step / 10;
    double low = range.min >= 0 ? number_max(range.min - margin, 0) : range.min - margin;
    return (struct chart_scale){
        {number_floor(low / step) * step, number_ceil((range.max + margin) / step) * step}, step};
}

double scale_position(const struct service_chart *chart, time_t when)
{
    double length = (double)(chart->period.to - chart->period.from);
    return number_min(number_max((double)(when - chart->period.from) / length, 0), 1);
}
