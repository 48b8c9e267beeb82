/* A fault that keeps coming back. Each raising is a fact that a gap does not undo, and a fault that
 * is active on both sides of a gap counts once. The finding lasts until the fault has stayed away
 * for a whole window. */
#include "diagnose/internal.h"

#include "site/alarm.h"
#include "site/reading.h"

#include <string.h>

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

static struct raised_fault *find_fault(struct track *track, const struct point *point)
{
    for (size_t i = 0; i < track->fault_count; i++) {
        if (track->faults[i].point == point)
            return &track->faults[i];
    }
    return NULL;
}

static struct raised_fault *add_fault(struct track *track, const struct point *point)
{
    track->faults = memory_extend(track->faults, track->fault_count, sizeof *track->faults);
    track->faults[track->fault_count] = (struct raised_fault){.point = point};
    return &track->faults[track->fault_count++];
}

/* A fault that flaps has many thousands of raisings in a window, so they are seldom moved. */
static void add_raising(struct raised_fault *fault, int64_t time, int64_t window)
{
    while (fault->first < fault->count && fault->times[fault->first] < time - window)
        fault->first++;
    if (fault->first > fault->count / 2) {
        fault->count -= fault->first;
        memmove(fault->times, fault->times + fault->first, fault->count * sizeof *fault->times);
        fault->first = 0;
    }
    fault->times = memory_extend(fault->times, fault->count, sizeof *fault->times);
    fault->times[fault->count++] = time;
}

static void count_raising(struct judging *judging, struct raised_fault *fault)
{
    struct track *track = judging->track;
    int64_t time = fault->pending_since;
    fault->pending_since = NEVER;
    add_raising(fault, time, track->window_seconds);
    struct test_figures figures = {
        .count = fault->count - fault->first, .date = time, .choice = fault->choice};
    if (fault->point != track->point && (double)figures.count < track->amount)
        return;
    track_holds(judging, fault->times[fault->first]);
    track->point = fault->point;
    track->until = time + track->window_seconds;
    track_confirm(judging, figures);
    if (track->entry)
        track_restate(judging, figures);
}

static void judge_fault(struct judging *judging, const struct point *point)
{
    struct track *track = judging->track;
    enum truth raised = is_raised(judging->subject, point);
    struct raised_fault *fault = raised == TRUTH_UNKNOWN ? NULL : find_fault(track, point);
    if (!fault && raised == TRUTH_YES)
        fault = add_fault(track, point);
    if (!fault)
        return;
    if (raised == TRUTH_YES && !fault->active) {
        const struct subject *subject = judging->subject;
        fault->pending_since = judging->now;
        fault->choice =
            unit_value(subject->diagnosis->site, subject->device, subject->unit, point).choice;
    }
    fault->active = raised == TRUTH_YES;
    if (fault->pending_since == NEVER)
        return;
    bool may_fold = point->folds_into && fault->active;
    if (may_fold && is_folded(judging->subject, point))
        fault->pending_since = NEVER;
    else if (may_fold && judging->now < fault->pending_since + FOLD_WAIT_SECONDS)
        track_set_due(track, fault->pending_since + FOLD_WAIT_SECONDS);
    else
        count_raising(judging, fault);
}

void test_recurs(struct judging *judging)
{
    struct track *track = judging->track;
    const struct subject *subject = judging->subject;
    judging->reads |= CHANGED_FAULTS;
    if (track->point && judging->now > track->until)
        track_fails(judging, track->until);
    for (size_t i = 0; subject->unit && subject->unit->present && i < subject->kind->point_count;
         i++)
        judge_fault(judging, subject->kind->points[i]);
    if (track->point)
        track_set_due(track, track->until + 1);
}
