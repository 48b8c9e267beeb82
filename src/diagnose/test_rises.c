/* A value that creeps up to a limit, such as a filter's dirt. Its rate is its rise since it was
 * first seen or last fell, as it does when the filter is cleaned. */
#include "diagnose/internal.h"

#include "base/number.h"

/* A smaller rise or fall than this share of the limit may be noise. */
#define NOISE_SHARE 0.05

/* The rate is trusted after this share of the window. */
#define LEAST_SHARE_OF_WINDOW 0.1

/* A finding lasts while the limit is at most this many windows away. */
#define KEEP_WINDOWS 1.5

/* The rate falls while the value stays the same, so it is worked out again this often. */
#define REVIEW_SECONDS ((int64_t)6 * HOUR_SECONDS)

/* Returns whether the point's value is good. */
static bool watch_rise(struct judging *judging, size_t index, double limit)
{
    struct watch *watch = &judging->track->watches[index];
    const struct input *input = judging_input(judging, judging->track->rule->points[index]);
    double before;
    if (!watch_update(watch, input, judging->now, &before))
        return false;
    if (isnan(before) || watch->number < number_max(watch->lowest, before - NOISE_SHARE * limit)) {
        watch->since = judging->now;
        watch->lowest = watch->number;
    }
    return true;
}

/* The seconds until the value reaches the limit; infinite if that cannot be told. */
static double seconds_left(const struct watch *watch, int64_t now, double limit, double window)
{
    double rise = watch->number - watch->lowest, seconds = (double)(now - watch->since);
    if (!(rise > 0 && rise >= NOISE_SHARE * limit && seconds >= LEAST_SHARE_OF_WINDOW * window))
        return INFINITY;
    return number_max(limit - watch->number, 0) * seconds / rise;
}

void test_rises(struct judging *judging)
{
    struct track *track = judging->track;
    const struct point *const *points = track->rule->points, *soonest = NULL;
    double limit = track->amount;
    double window = (double)track->window_seconds;
    double least = track->entry ? KEEP_WINDOWS * window : window;
    bool paused = false;
    for (size_t i = 0; points[i]; i++) {
        bool good = watch_rise(judging, i, limit);
        double left = good ? seconds_left(&track->watches[i], judging->now, limit, window) : NAN;
        paused |= points[i] == track->point && !good;
        if (left <= least) {
            least = left;
            soonest = points[i];
        }
    }
    track_set_due(track, judging->now + REVIEW_SECONDS);
    if (paused) {
        track_unknown(judging);
    } else if (!soonest) {
        track_fails(judging, judging->now);
    } else {
        track_holds(judging, judging->now);
        track->point = soonest;
        track_confirm(judging, (struct test_figures){.date = judging->now + (int64_t)least});
    }
}
