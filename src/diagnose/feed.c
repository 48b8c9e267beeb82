#include "diagnose/feed.h"

#include "base/clock.h"

#include <stdlib.h>

#define DAY_SECONDS ((time_t)24 * 3600)

/* A finding at the start of a period can have begun this long before it, or longer. */
#define LEAD_SECONDS (7 * DAY_SECONDS)

/* Snapshots that are further apart than this have a gap between them. */
#define LIVE_GAP_SECONDS 60

/* The past is read in whole blocks of the history, as many as fit in about STEP_MS. */
#define BLOCK_SECONDS ((time_t)2 * 3600)
#define LONGEST_STEP_SECONDS (32 * DAY_SECONDS)
#define STEP_MS 50

#define FIRST_RETRY_MS 500
#define LAST_RETRY_MS 60000

struct feed {
    struct source *source;
    const struct finding_settings *settings;
    time_t from;
    struct diagnosis *diagnosis;

    bool has_judged;
    time_t judged;          /* the end of the last moment */
    bool ended_on_snapshot; /* that moment was a snapshot, and not a replayed one */
    bool gap_is_due;        /* the recording stopped after that moment */

    bool has_past;             /* the diagnosis began with the source's past */
    time_t first, next, goal;  /* of the part of the past that is being read */
    time_t step;               /* how much of it one update reads */
    struct error problem;      /* why the past could not be read; or empty */
    int64_t retry_ms, wait_ms; /* when to try again, and how long the last wait was */
};

struct feed *feed_new(struct source *source, const struct finding_settings *settings, time_t from)
{
    struct feed *feed = memory_new(1, sizeof *feed);
    *feed = (struct feed){.source = source,
                          .settings = settings,
                          .from = from,
                          .diagnosis = diagnosis_new(settings, from),
                          .step = BLOCK_SECONDS};
    return feed;
}

void feed_free(struct feed *feed)
{
    if (feed)
        diagnosis_free(feed->diagnosis);
    free(feed);
}

static void restart(struct feed *feed)
{
    diagnosis_free(feed->diagnosis);
    feed->diagnosis = diagnosis_new(feed->settings, feed->from);
    feed->has_judged = feed->gap_is_due = feed->has_past = false;
}

static void judge(void *context, const struct site_moment *moment)
{
    struct feed *feed = context;
    if (feed->gap_is_due)
        diagnosis_gap(feed->diagnosis);
    diagnosis_judge(feed->diagnosis, moment);
    feed->has_judged = true;
    feed->judged = moment->until;
    feed->gap_is_due = feed->ended_on_snapshot = false;
}

/* The end of the record is no gap, unless a later moment follows. */
static void note_gap(void *context)
{
    ((struct feed *)context)->gap_is_due = true;
}

static void put_off(struct feed *feed)
{
    feed->wait_ms = feed->wait_ms ? 2 * feed->wait_ms : FIRST_RETRY_MS;
    feed->wait_ms = feed->wait_ms < LAST_RETRY_MS ? feed->wait_ms : LAST_RETRY_MS;
    feed->retry_ms = clock_ms() + feed->wait_ms;
}

static time_t start_of_past(const struct feed *feed, time_t now, time_t first_recorded)
{
    time_t start = now - FEED_PAST_SECONDS;
    start = feed->from - LEAD_SECONDS < start ? feed->from - LEAD_SECONDS : start;
    return start > first_recorded ? start : first_recorded;
}

/* Starts again from the past, as soon as the source has one that can be read. */
static void look_for_past(struct feed *feed, time_t now)
{
    struct period recorded;
    if (feed->has_past || clock_ms() < feed->retry_ms)
        return;
    feed->problem.text[0] = '\0';
    if (!source_has_past(feed->source))
        return;
    if (!source_recorded_period(feed->source, &recorded, &feed->problem)) {
        put_off(feed);
        return;
    }
    restart(feed);
    feed->has_past = true;
    feed->first = feed->next = start_of_past(feed, now, recorded.from);
    feed->goal = now;
}

static bool read_past(struct feed *feed)
{
    struct past_listener listener = {diagnosis_needs, judge, note_gap, feed};
    time_t end = feed->next - feed->next % BLOCK_SECONDS + feed->step - 1;
    struct period period = {feed->next, end < feed->goal ? end : feed->goal};
    int64_t started_ms = clock_ms();
    if (!source_replay(feed->source, period, &listener, &feed->problem))
        return false;
    int64_t took_ms = clock_ms() - started_ms;
    if (took_ms > STEP_MS && feed->step > BLOCK_SECONDS)
        feed->step /= 2;
    else if (took_ms < STEP_MS / 2 && feed->step < LONGEST_STEP_SECONDS)
        feed->step *= 2;
    feed->next = period.to + 1;
    return true;
}

/* The history also covers any time for which no live snapshot came, as when the user was looking
 * at the past. */
static bool is_behind(struct feed *feed, const struct site *snapshot)
{
    if (!feed->has_past || !source_has_past(feed->source))
        return false;
    if (snapshot->time - feed->next > (snapshot->features.live ? LIVE_GAP_SECONDS : -1))
        feed->goal = snapshot->time;
    return feed->next <= feed->goal;
}

/* A replay ends with a snapshot of its last moment, which brings the findings' texts up to date.
 * After that, at most one snapshot a second is judged. */
static void judge_snapshot(struct feed *feed, const struct site *snapshot)
{
    if (feed->has_judged && snapshot->time < feed->judged + feed->ended_on_snapshot)
        return;
    feed->gap_is_due = feed->has_judged && snapshot->time - feed->judged > LIVE_GAP_SECONDS;
    judge(feed, &(struct site_moment){.site = snapshot, .until = snapshot->time, .renewed = true});
    feed->next = feed->judged + 1;
    feed->ended_on_snapshot = true;
}

enum feed_state feed_update(struct feed *feed, const struct site *snapshot, struct error *error)
{
    if (!snapshot->features.live && snapshot->time < feed->from)
        return FEED_TOO_EARLY;
    if (snapshot->features.live && feed->has_judged &&
        feed->judged - snapshot->time > LIVE_GAP_SECONDS)
        restart(feed); /* the clock was set back */

    look_for_past(feed, snapshot->time);
    if (is_behind(feed, snapshot) && !read_past(feed)) {
        restart(feed);
        put_off(feed);
    }
    if (is_behind(feed, snapshot))
        return FEED_CATCHING_UP;
    judge_snapshot(feed, snapshot);
    if (!feed->problem.text[0])
        return FEED_CURRENT;
    *error = feed->problem;
    return FEED_NO_PAST;
}

double feed_progress(const struct feed *feed)
{
    if (!feed->has_past || feed->next > feed->goal)
        return 1;
    return (double)(feed->next - feed->first) / ((double)(feed->goal - feed->first) + 1);
}

const struct diagnosis *feed_diagnosis(const struct feed *feed)
{
    return feed->diagnosis;
}
