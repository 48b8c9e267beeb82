/* A sensor whose reading does not change. One that reads in coarse steps may rightly stay the same
 * for days, so a sensor counts only once it has shown a fine step. */
#include "diagnose/internal.h"

#include <math.h>

#define ROUNDING_ERROR 1e-6

/* Returns whether the point's value is good. */
static bool watch_sensor(struct judging *judging, size_t index)
{
    const struct finding_rule *rule = judging->track->rule;
    struct watch *watch = &judging->track->watches[index];
    double before;
    if (!watch_update(watch, judging_input(judging, rule->points[index]), judging->now, &before))
        return false;
    if (before == watch->number) {
        /* It may have moved and come back between two looks, which must not go on unseen. */
        judging->track->sees_every_sample = true;
        return true;
    }
    watch->since = judging->now;
    if (!watch->fine_steps)
        watch->fine_steps = fabs(before - watch->number) < judging->track->amount - ROUNDING_ERROR;
    return true;
}

void test_unchanged(struct judging *judging)
{
    struct track *track = judging->track;
    const struct point *const *points = track->rule->points;
    const struct watch *oldest = NULL;
    bool paused = false;
    track->sees_every_sample = false;
    for (size_t i = 0; points[i]; i++) {
        const struct watch *watch = &track->watches[i];
        bool good = watch_sensor(judging, i);
        if (points[i] == track->point && good && watch->since != track->since)
            track_fails(judging, judging->now);
        paused |= points[i] == track->point && !good;
        if (good && watch->fine_steps && (!oldest || watch->since < oldest->since))
            oldest = watch;
    }
    if (paused)
        track_unknown(judging);
    if (!oldest || (paused && track->point))
        return;

    /* A sensor that has just changed needs no track until it could be a finding. */
    int64_t due = oldest->since + track->needed_seconds;
    if (!track->point && due > judging->now) {
        track_set_due(track, due);
        return;
    }
    track_holds(judging, oldest->since);
    track->point = track->point ? track->point : points[oldest - track->watches];
    track_confirm(judging, (struct test_figures){.date = track->since});
}
