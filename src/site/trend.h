/* The recent history of a unit's trend series (kind->trend), in a ring of fixed size. */
#ifndef SITE_TREND_H
#define SITE_TREND_H

#include "site/site.h"

#define TREND_STEP_MS 20000
#define TREND_SAMPLES 192 /* 64 minutes */

/* The sample taken `back` steps before the site's present; false where nothing good was read. */
bool trend_get(const struct site *site, const struct unit *unit, size_t series, size_t back,
               double *out);

/* Records the present values of the device's units in the present step. */
void trend_sample(const struct site *site, struct device *device);

/* Makes *copy (NULL, or an earlier copy) the same as `trend`. Free a trend with free(). */
void trend_copy(struct trend **copy, const struct trend *trend);

#endif
