/* The last hour of a unit's trend series (kind->trend), in a ring buffer of fixed size. The store
 * records the samples, and any thread may read those of its own snapshot. */
#ifndef SITE_TREND_H
#define SITE_TREND_H

#include "site/site.h"

#define TREND_STEP_MS 20000
#define TREND_SAMPLES 192 /* 64 minutes */

/* Plain data of trend_size() bytes. Read it with trend_get(). */
struct trend {
    int64_t step; /* the time of the newest sample, in steps */
    size_t series_count;
    uint16_t samples[][TREND_SAMPLES]; /* 0 is a gap */
};

size_t trend_size(size_t series_count);

/* An empty trend, which the caller frees with free(). */
struct trend *trend_new(size_t series_count, int64_t now_ms);

/* Moves the trend on to the step of `now_ms`. The steps that it passes are gaps. */
void trend_advance(struct trend *trend, int64_t now_ms);

/* Sets a series' sample in the newest step. */
void trend_record(struct trend *trend, size_t series, double number);

/* The same for any step. A step that the trend does not reach is ignored. */
void trend_set(struct trend *trend, size_t series, int64_t step, double number);

/* Fills gaps from another trend, whose newest step is `end_step` on this trend's clock. */
void trend_fill_gaps(struct trend *trend, const struct trend *earlier, int64_t end_step);

/* The sample taken `back` steps before the site's time; false where nothing good was read. */
bool trend_get(const struct site *site, const struct unit *unit, size_t series, size_t back,
               double *out);

#endif
