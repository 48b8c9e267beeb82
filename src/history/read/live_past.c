#include "history/read/live_past.h"

#include "history/read/internal.h"
#include "site/alarm.h"
#include "site/trend.h"

#include <stdlib.h>
#include <string.h>

#define RETRY_MS 1000
#define GIVE_UP_MS 30000

/* A new alarm is looked up only after this long. By then the recorder has written its event, so the
 * look-up does not wait for the disk, and the alarm has been drawn. */
#define ALARM_AGE_SECONDS 2

struct dated_alarm {
    char unit[SITE_ID_SIZE];
    const struct point *point;
    time_t seen; /* its `since` in the live site, which tells one raising from the next */
    time_t began;
};

static void add_trends(struct live_past *past, struct history *history, struct site *snapshot)
{
    int64_t now_ms = snapshot->now_ms;
    struct error ignored;
    if (history && !past->has_trends && now_ms - past->first_ms < GIVE_UP_MS &&
        (!past->trends_ms || now_ms - past->trends_ms >= RETRY_MS)) {
        past_trends_free(&past->trends);
        past->trends_ms = now_ms;
        past->has_trends = moment_trends(history, snapshot->time, &past->trends, &ignored);
    }
    if (now_ms - past->trends_ms > (int64_t)TREND_SAMPLES * TREND_STEP_MS)
        past_trends_free(&past->trends);
    if (past->has_trends)
        backfill_trends(snapshot, &past->trends, past->trends_ms);
}

static const struct dated_alarm *find_dated(const struct live_past *past,
                                            const struct dated_alarm *like)
{
    for (size_t i = 0; i < past->alarm_count; i++) {
        const struct dated_alarm *dated = &past->alarms[i];
        if (dated->point == like->point && dated->seen == like->seen &&
            strcmp(dated->unit, like->unit) == 0)
            return dated;
    }
    return NULL;
}

/* Only the first raising that the poller has seen can have begun before the polling did. */
static void date_alarms(struct live_past *past, struct history *history, struct site *snapshot)
{
    size_t count, kept_count = 0;
    const struct alarm **alarms = site_alarms(snapshot, &count);
    struct dated_alarm *kept = memory_new(count, sizeof *kept);
    for (size_t i = 0; i < count; i++) {
        const struct alarm *alarm = alarms[i];
        struct dated_alarm dated = {.point = alarm->point, .seen = alarm->since};
        if (!alarm->active || alarm->count > 1)
            continue;
        alarm_unit_id(snapshot, alarm, dated.unit, sizeof dated.unit);
        const struct dated_alarm *known = find_dated(past, &dated);
        if (known)
            dated = *known;
        else if (!history || labs((long)(snapshot->time - alarm->since)) < ALARM_AGE_SECONDS)
            continue;
        else if (!history_alarm_beginning(history, snapshot, alarm, alarm->since, &dated.began))
            dated.began = alarm->since;
        backfill_alarm(snapshot, alarm, dated.began);
        kept[kept_count++] = dated;
    }
    free(alarms);
    free(past->alarms);
    past->alarms = kept;
    past->alarm_count = kept_count;
}

void live_past_add(struct live_past *past, struct history *history, struct site *snapshot)
{
    if (history && !past->first_ms)
        past->first_ms = snapshot->now_ms;
    if (!past->first_ms)
        return;
    add_trends(past, history, snapshot);
    if (past->has_trends || snapshot->now_ms - past->first_ms >= GIVE_UP_MS)
        date_alarms(past, history, snapshot);
}

void live_past_free(struct live_past *past)
{
    past_trends_free(&past->trends);
    free(past->alarms);
    *past = (struct live_past){0};
}
