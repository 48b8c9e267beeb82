/* A point that goes on too often. The test holds from the first start of a window that has too
 * many, and only a later start can show that it has held for the rule's time. So one burst of
 * starts is no finding, however long it stays in the window. */
#include "diagnose/internal.h"

#include <string.h>

struct start_summary {
    size_t count;
    int64_t first, last;
};

static struct start_summary count_starts(const struct track *track, const struct point *point)
{
    struct start_summary starts = {0};
    for (size_t i = 0; i < track->start_count; i++) {
        if (track->starts[i].point != point)
            continue;
        starts.last = track->starts[i].time;
        starts.first = starts.count++ ? starts.first : starts.last;
    }
    return starts;
}

static void forget_until(struct track *track, int64_t time)
{
    size_t old = 0;
    while (old < track->start_count && track->starts[old].time <= time)
        old++;
    track->start_count -= old;
    if (old)
        memmove(track->starts, track->starts + old, track->start_count * sizeof *track->starts);
}

static void judge_start(struct judging *judging, const struct point *point, double most)
{
    struct track *track = judging->track;
    track->starts = memory_resize(track->starts, track->start_count + 1, sizeof *track->starts);
    track->starts[track->start_count++] = (struct start){point, judging->now};
    struct start_summary starts = count_starts(track, point);
    if (track->point && track->point != point)
        return;
    if ((double)starts.count > most) {
        track_holds(judging, starts.first);
        track->point = point;
        measure_set(&track->measure, (double)starts.count, judging->now);
        track_confirm(judging, (struct test_figures){.count = starts.count, .date = judging->now});
    } else if (!track->entry) {
        track_fails(judging, judging->now);
    }
}

/* A finding ends when the starts in the window have fallen to half of what is allowed. */
static void judge_decline(struct judging *judging, double most, int64_t window)
{
    struct track *track = judging->track;
    struct start_summary starts = count_starts(track, track->point);
    if (judging_input(judging, track->point)->quality != QUALITY_GOOD) {
        track_unknown(judging);
    } else if ((double)starts.count > most / 2) {
        track_holds(judging, judging->now);
        track_set_due(track, starts.first + window);
    } else {
        track_fails(judging, starts.count ? starts.last : judging->now - window);
    }
}

void test_starts(struct judging *judging)
{
    struct track *track = judging->track;
    double most = track->amount;
    int64_t window = track->window_seconds;
    forget_until(track, judging->now - window);
    for (size_t i = 0; track->rule->points[i]; i++) {
        struct input state = *judging_input(judging, track->rule->points[i]);
        double before;
        state.number = input_is_on(&state) == TRUTH_YES;
        if (watch_update(&track->watches[i], &state, judging->now, &before) && before == 0 &&
            state.number == 1)
            judge_start(judging, track->rule->points[i], most);
    }
    if (track->point)
        judge_decline(judging, most, window);
}
