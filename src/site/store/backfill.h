/* Adds to a snapshot what a history knows and its store did not. The thread that owns the snapshot
 * calls these functions. */
#ifndef SITE_STORE_BACKFILL_H
#define SITE_STORE_BACKFILL_H

#include "site/site.h"

struct past_trend {
    char unit[SITE_ID_SIZE]; /* a full id */
    const struct kind *kind;
    struct trend *trend; /* may be NULL */
};

/* Trends on a clock of their own, on which they end at `end_ms`. */
struct past_trends {
    struct past_trend *items;
    size_t count;
    int64_t end_ms;
};

/* Leaves the struct zeroed. */
void past_trends_free(struct past_trends *trends);

/* Fills the gaps in the units' trends. `end_ms` is when the past trends end, on the snapshot's
 * clock. */
void backfill_trends(struct site *snapshot, const struct past_trends *trends, int64_t end_ms);

/* Sets when one of the snapshot's alarms began. */
void backfill_alarm(struct site *snapshot, const struct alarm *alarm, time_t since);

#endif
