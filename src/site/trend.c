#include "site/trend.h"

#include "base/number.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

struct trend {
    int64_t step; /* of the newest sample */
    size_t series_count;
    uint16_t samples[][TREND_SAMPLES]; /* from pack(); 0 is a gap */
};

/* Two bytes a sample keep a large site small: 14 bits of digits, signed, and the power of ten to
 * apply. Temperatures keep their tenths up to 819, and large numbers three digits or more. */
static const double scales[] = {0.1, 1, 10, 1000};
#define MOST_DIGITS 8191

static uint16_t pack(double number)
{
    for (unsigned scale = 0; scale < COUNT_OF(scales); scale++) {
        double digits = number_round(number / scales[scale]);
        if (fabs(digits) <= MOST_DIGITS)
            return (uint16_t)((unsigned)(digits + MOST_DIGITS + 1) << 2 | scale);
    }
    return 0;
}

static double unpack(uint16_t sample)
{
    return ((sample >> 2) - MOST_DIGITS - 1) * scales[sample & 3];
}

static size_t trend_size(size_t series_count)
{
    return sizeof(struct trend) + series_count * sizeof(uint16_t[TREND_SAMPLES]);
}

bool trend_get(const struct site *site, const struct unit *unit, size_t series, size_t back,
               double *out)
{
    const struct trend *trend = unit->trend;
    if (!trend || series >= trend->series_count)
        return false;
    /* The present step may not have been sampled yet; that is no gap. */
    int64_t now = site->now_ms / TREND_STEP_MS;
    int64_t step = (now == trend->step + 1 ? trend->step : now) - (int64_t)back;
    if (step < 0 || step > trend->step || step <= trend->step - TREND_SAMPLES)
        return false;
    uint16_t sample = trend->samples[series][step % TREND_SAMPLES];
    *out = unpack(sample);
    return sample != 0;
}

static void sample_unit(const struct site *site, const struct device *device, struct unit *unit)
{
    int64_t step = site->now_ms / TREND_STEP_MS;
    if (!unit->trend) {
        unit->trend = memory_new(1, trend_size(unit->kind->trend_count));
        unit->trend->series_count = unit->kind->trend_count;
        unit->trend->step = step;
    }
    struct trend *trend = unit->trend;
    for (size_t series = 0; series < trend->series_count; series++) {
        uint16_t *samples = trend->samples[series];
        for (int64_t gap = step; gap > trend->step && gap > step - TREND_SAMPLES; gap--)
            samples[gap % TREND_SAMPLES] = 0;
        struct value value = unit_value(site, device, unit, unit->kind->trend[series]);
        if (value.quality == QUALITY_GOOD)
            samples[step % TREND_SAMPLES] = pack(value.number);
    }
    trend->step = step;
}

void trend_sample(const struct site *site, struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        struct unit *unit = &device->units[u];
        if (unit->present && unit->kind_known && unit->kind->trend_count)
            sample_unit(site, device, unit);
    }
}

void trend_copy(struct trend **copy, const struct trend *trend)
{
    if (!trend) {
        free(*copy);
        *copy = NULL;
        return;
    }
    size_t size = trend_size(trend->series_count);
    *copy = memcpy(memory_resize(*copy, 1, size), trend, size);
}
