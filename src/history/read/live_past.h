/* Adds to live snapshots what only the history knows. It asks the history seldom, and remembers the
 * answers. Private to this folder. */
#ifndef HISTORY_READ_LIVE_PAST_H
#define HISTORY_READ_LIVE_PAST_H

#include "history/read/moment.h"

/* Start from a zeroed struct. */
struct live_past {
    bool has_trends;
    int64_t trends_ms; /* the live clock when the trends were last asked for */
    struct past_trends trends;
    struct dated_alarm *alarms;
    size_t alarm_count;
    int64_t first_ms; /* the live clock when there first was a history */
};

/* Without a history, it adds only what it remembers. */
void live_past_add(struct live_past *past, struct history *history, struct site *snapshot);

/* Leaves the struct zeroed. */
void live_past_free(struct live_past *past);

#endif
