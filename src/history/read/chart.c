#include "history/read/chart.h"

#include "base/number.h"
#include "history/read/internal.h"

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

/* *index remembers where the unit was found. */
static const struct played_unit *find_played(const struct played_state *state, const char *id,
                                             size_t *index)
{
    for (size_t tried = 0; tried < state->unit_count; tried++) {
        const struct played_unit *unit = &state->units[*index];
        if (unit->id && strcmp(unit->id, id) == 0)
            return unit;
        *index = (*index + 1) % state->unit_count;
    }
    return NULL;
}

bool history_chart(struct history *history, struct chart_columns *chart, struct error *error)
{
    struct replay *replay = replay_open_chart(history, chart->period, chart->unit);
    struct chart_sums sums = {.chart = chart};
    memset(chart->means, 0, sizeof chart->means);
    size_t index = 0;
    enum replay_step step;
    while ((step = replay_next(replay, error)) == REPLAY_MOMENT || step == REPLAY_GAP) {
        const struct played_unit *played = find_played(replay_state(replay), chart->unit, &index);
        if (step == REPLAY_GAP || !played || !played_has_trend(played))
            continue;
        double number;
        for (size_t series = 0; series < played->unit->kind->trend_count; series++) {
            if (played_trend_value(replay_state(replay), played, series, &number))
                add_to_columns(&sums, series, number, replay_time(replay),
                               replay_holds_until(replay));
        }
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
