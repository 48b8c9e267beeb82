/* A fault that keeps coming back. Each raising is a fact that a gap does not undo, and a fault that
 * is active on both sides of a gap counts once. The finding lasts until the fault has stayed away
 * for a whole window. */
#include "diagnose/internal.h"

#include "site/alarm.h"
#include "site/reading.h"

/* A general fault may be read before the specific one that it folds into. So it counts only when it
 * has stood alone for this long, or until it cleared. */
#define FOLD_WAIT_SECONDS 60

static enum truth is_raised(const struct subject *subject, const struct point *point)
{
    if (point->severity != SEVERITY_FAULT || !alarm_applies_to_unit(subject->unit, point))
        return TRUTH_UNKNOWN;
    struct value value =
        unit_value(subject->diagnosis->site, subject->device, subject->unit, point);
    if (value.quality == QUALITY_STALE || value.quality == QUALITY_UNREAD ||
        (value.quality == QUALITY_INVALID &&
         unit_point_stale(subject->diagnosis->site, subject->device, subject->unit, point)))
        return TRUTH_UNKNOWN;
    return codec_is_alarm(point, &value) ? TRUTH_YES : TRUTH_NO;
}

static bool has_fault_that_hides(const struct subject *subject, const struct point *point)
{
    for (size_t i = 0; i < subject->kind->point_count; i++) {
        const struct point *other = subject->kind->points[i];
        if (other != point && other->severity && point_folds_into(point, other, false) &&
            is_raised(subject, other) == TRUTH_YES)
            return true;
    }
    return false;
}

static bool is_folded(const struct subject *subject, const struct point *point)
{
    bool folded = has_fault_that_hides(subject, point);
    for (const struct subject *member = subject->first_member; member; member = member->next_member)
        folded = folded || (member->kind->type->parent && has_fault_that_hides(member, point));
    return folded;
}

static struct occurrence *find_active(struct track *track, const struct point *point)
{
    for (size_t i = 0; i < track->occurrence_count; i++) {
        if (track->occurrences[i].point == point && track->occurrences[i].active)
            return &track->occurrences[i];
    }
    return NULL;
}

static void count_raising(struct judging *judging, struct occurrence *raising, int64_t window)
{
    struct track *track = judging->track;
    struct test_figures figures = {.date = raising->time};
    int64_t first = raising->time;
    raising->counted = true;
    for (const struct occurrence *each = track->occurrences; each <= raising; each++) {
        if (each->point == raising->point && each->counted && raising->time - each->time <= window)
            first = figures.count++ ? first : each->time;
    }
    if (raising->point == track->point)
        track->until = raising->time + window;
    if (!((double)figures.count >= track->amount))
        return;
    track_holds(judging, first);
    track->point = raising->point;
    track->until = raising->time + window;
    track_confirm(judging, figures);
    if (track->entry)
        track_restate(judging, figures);
}

static void judge_fault(struct judging *judging, const struct point *point, int64_t window)
{
    struct track *track = judging->track;
    enum truth raised = is_raised(judging->subject, point);
    struct occurrence *raising = raised == TRUTH_UNKNOWN ? NULL : find_active(track, point);
    if (raised == TRUTH_YES && !raising) {
        track_add_occurrence(track, point, judging->now);
        raising = &track->occurrences[track->occurrence_count - 1];
    }
    if (!raising)
        return;
    raising->active = raised == TRUTH_YES;
    if (raising->counted || raising->folded)
        return;
    int64_t due = raising->time + FOLD_WAIT_SECONDS;
    raising->folded = point->folds_into && raising->active && is_folded(judging->subject, point);
    if (raising->folded)
        return;
    if (point->folds_into && raising->active && due > judging->now)
        track_set_due(track, due);
    else
        count_raising(judging, raising, window);
}

static void forget_before(struct track *track, int64_t time)
{
    size_t kept = 0;
    for (size_t i = 0; i < track->occurrence_count; i++) {
        if (track->occurrences[i].active || track->occurrences[i].time >= time)
            track->occurrences[kept++] = track->occurrences[i];
    }
    track->occurrence_count = kept;
}

void test_recurs(struct judging *judging)
{
    struct track *track = judging->track;
    const struct subject *subject = judging->subject;
    int64_t window = track->window_seconds;
    judging->reads |= CHANGED_FAULTS;
    if (track->point && judging->now > track->until)
        track_fails(judging, track->until);
    forget_before(track, judging->now - window - FOLD_WAIT_SECONDS);
    for (size_t i = 0; subject->unit && subject->unit->present && i < subject->kind->point_count;
         i++)
        judge_fault(judging, subject->kind->points[i], window);
    if (track->point)
        track_set_due(track, track->until + 1);
}
