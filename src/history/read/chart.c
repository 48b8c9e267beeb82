#include "history/read/chart.h"

#include "base/number.h"
#include "history/read/internal.h"
#include "site/condition.h"

#include <math.h>
#include <string.h>

struct chart_sums {
    struct chart_columns *chart; /* its means hold the sums of value times seconds */
    double seconds[MAP_TREND_SERIES][CHART_MAX_COLUMNS];
};

static void add_to_columns(struct chart_sums *sums, size_t series, double number, time_t from,
                           time_t until)
{
    struct chart_columns *chart = sums->chart;
    double width = ((double)(chart->period.to - chart->period.from) + 1) / (double)chart->count;
    double start = (double)(from - chart->period.from);
    double end = (double)(until - chart->period.from) + 1;
    for (size_t x = (size_t)(start / width); x < chart->count && (double)x * width < end; x++) {
        double seconds =
            number_min(end, (double)(x + 1) * width) - number_max(start, (double)x * width);
        chart->means[series][x] += number * seconds;
        sums->seconds[series][x] += seconds;
    }
}

/* A chart needs its points, and the alarms that can make one of them suspect. */
static bool is_charted(const void *context, const struct unit_type *type, const struct point *point)
{
    const struct chart_columns *chart = context;
    bool charted = false;
    for (size_t i = 0; i < chart->point_count; i++)
        charted |= strcmp(chart->points[i]->key, point->key) == 0 ||
                   (chart->points[i]->suspect_when && point->severity);
    for (size_t k = 0; !chart->point_count && k < type->kind_count; k++) {
        for (size_t i = 0; i < type->kinds[k].trend_count; i++)
            charted |= type->kinds[k].trend[i] == point;
    }
    return charted;
}

/* The chart's unit and points in a replayed site. A point is NULL if the site lacks it. */
struct charted_unit {
    const struct device *device;
    const struct unit *unit;
    const struct point *points[MAP_TREND_SERIES];
    bool on_off[MAP_TREND_SERIES];
};

static bool is_on_off(const struct point *point)
{
    return point->encoding == ENCODING_FLAG ||
           (!codec_is_number(point) && point_choice(point, "off"));
}

static struct charted_unit find_charted(const struct played_state *state,
                                        const struct chart_columns *chart)
{
    struct charted_unit found = {0};
    for (size_t i = 0; !found.unit && i < state->unit_count; i++) {
        const struct played_unit *played = &state->units[i];
        if (played->unit && played->unit->kind_known && strcmp(played->id, chart->unit) == 0)
            found = (struct charted_unit){.device = played->device, .unit = played->unit};
    }
    if (!found.unit)
        return found;
    const struct kind *kind = found.unit->kind;
    for (size_t i = 0; i < (chart->point_count ? chart->point_count : kind->trend_count); i++) {
        const struct point *point =
            chart->point_count ? kind_point(kind, chart->points[i]->key) : kind->trend[i];
        found.points[i] = point;
        found.on_off[i] = point && is_on_off(point);
    }
    return found;
}

static void add_moment(struct chart_sums *sums, const struct charted_unit *charted,
                       const struct site_moment *moment)
{
    for (size_t series = 0; series < MAP_TREND_SERIES; series++) {
        if (!charted->points[series])
            continue;
        struct value value = unit_trusted_value(moment->site, charted->device, charted->unit,
                                                charted->points[series]);
        if (value.quality == QUALITY_GOOD)
            add_to_columns(sums, series,
                           charted->on_off[series] ? codec_is_on(&value) : value.number,
                           moment->site->time, moment->until);
    }
}

bool history_chart(struct history *history, struct chart_columns *chart, struct error *error)
{
    const char *units[] = {chart->unit, NULL};
    struct replay *replay = replay_open(history, chart->period, units);
    replay_choose_points(replay, is_charted, chart);
    struct chart_sums sums = {.chart = chart};
    struct charted_unit charted = {0};
    memset(chart->means, 0, sizeof chart->means);
    enum replay_step step;
    while ((step = replay_next(replay, error)) == REPLAY_MOMENT || step == REPLAY_GAP) {
        if (step == REPLAY_GAP)
            continue;
        struct site_moment moment = replay_moment(replay);
        if (moment.renewed)
            charted = find_charted(replay_state(replay), chart);
        add_moment(&sums, &charted, &moment);
    }
    replay_close(replay);
    for (size_t series = 0; series < MAP_TREND_SERIES; series++) {
        for (size_t x = 0; x < CHART_MAX_COLUMNS; x++) {
            double seconds = sums.seconds[series][x];
            chart->means[series][x] = seconds > 0.01 ? chart->means[series][x] / seconds : NAN;
        }
    }
    return step == REPLAY_END;
}
