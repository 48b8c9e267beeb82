#include "site/trend.h"

#include "base/number.h"

/* A sample takes two bytes, to keep a large site small: 14 bits of signed digits, and two bits that
 * choose one of these scales. Temperatures keep their tenths up to 819, and large numbers keep at
 * least three digits. */
static const double scales[] = {0.1, 1, 10, 1000};
#define MAX_DIGITS 8191

static uint16_t encode_sample(double number)
{
    for (unsigned scale = 0; scale < COUNT_OF(scales); scale++) {
        double digits = number_round(number / scales[scale]);
        if (fabs(digits) <= MAX_DIGITS)
            return (uint16_t)((unsigned)(digits + MAX_DIGITS + 1) << 2 | scale);
    }
    return 0;
}

static double decode_sample(uint16_t sample)
{
    return ((sample >> 2) - MAX_DIGITS - 1) * scales[sample & 3];
}

size_t trend_size(size_t series_count)
{
    return sizeof(struct trend) + series_count * sizeof(uint16_t[TREND_SAMPLES]);
}

struct trend *trend_new(size_t series_count, int64_t now_ms)
{
    struct trend *trend = memory_new(1, trend_size(series_count));
    trend->series_count = series_count;
    trend->step = now_ms / TREND_STEP_MS;
    return trend;
}

/* Steps can be negative, because a trend can reach back to before the computer was started. */
static size_t slot_of(int64_t step)
{
    return (size_t)((step % TREND_SAMPLES + TREND_SAMPLES) % TREND_SAMPLES);
}

static bool has_step(const struct trend *trend, int64_t step)
{
    return step <= trend->step && step > trend->step - TREND_SAMPLES;
}

void trend_advance(struct trend *trend, int64_t now_ms)
{
    int64_t step = now_ms / TREND_STEP_MS;
    for (size_t series = 0; series < trend->series_count; series++) {
        for (int64_t gap = step; gap > trend->step && gap > step - TREND_SAMPLES; gap--)
            trend->samples[series][slot_of(gap)] = 0;
    }
    trend->step = step;
}

void trend_record(struct trend *trend, size_t series, double number)
{
    trend_set(trend, series, trend->step, number);
}

void trend_set(struct trend *trend, size_t series, int64_t step, double number)
{
    if (has_step(trend, step))
        trend->samples[series][slot_of(step)] = encode_sample(number);
}

void trend_fill_gaps(struct trend *trend, const struct trend *earlier, int64_t end_step)
{
    for (size_t series = 0; series < trend->series_count && series < earlier->series_count;
         series++) {
        for (int64_t back = 0; back < TREND_SAMPLES; back++) {
            uint16_t *sample = &trend->samples[series][slot_of(end_step - back)];
            if (has_step(trend, end_step - back) && !*sample)
                *sample = earlier->samples[series][slot_of(earlier->step - back)];
        }
    }
}

bool trend_get(const struct site *site, const struct unit *unit, size_t series, size_t back,
               double *out)
{
    const struct trend *trend = unit->trend;
    if (!trend || series >= trend->series_count)
        return false;
    /* A step that has just begun has no sample yet, and must not show as a gap. */
    int64_t now = site->now_ms / TREND_STEP_MS;
    int64_t step = (now == trend->step + 1 ? trend->step : now) - (int64_t)back;
    if (!has_step(trend, step))
        return false;
    uint16_t sample = trend->samples[series][slot_of(step)];
    *out = decode_sample(sample);
    return sample != 0;
}
