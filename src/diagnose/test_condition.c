/* A condition that has been true for a time. */
#include "diagnose/internal.h"

#include "base/number.h"

#define LONGEST_WAIT_MINUTES (7 * 24 * 60)

static bool watched_point_changed(struct judging *judging)
{
    struct track *track = judging->track;
    bool changed = false;
    for (size_t i = 0; track->rule->points[i]; i++) {
        struct watch *watch = &track->watches[i];
        const struct input *input = judging_input(judging, track->rule->points[i]);
        if (input->quality != QUALITY_GOOD)
            continue;
        changed |= watch->known && watch->number != input->number;
        watch->number = input->number;
        watch->known = true;
    }
    return changed;
}

/* If the wait cannot be worked out exactly, it is the longest that it could be. If that has no
 * bound, there is none. */
static void start_wait(struct judging *judging)
{
    struct track *track = judging->track;
    double minutes = formula_range(track->rule->wait_minutes, &judging->scope).max;
    minutes = isinf(minutes) ? 0 : number_max(number_min(minutes, LONGEST_WAIT_MINUTES), 0);
    track->until = judging->now + (int64_t)number_round(minutes * 60);
    track_fails(judging, judging->now);
}

/* People often change a setpoint because of a finding. So a change does not interrupt one, as long
 * as the rule's full condition still holds after it. */
void test_condition(struct judging *judging)
{
    struct track *track = judging->track;
    const struct finding_rule *rule = track->rule;
    bool changed = watched_point_changed(judging);
    enum truth truth = expr_test(track->entry && rule->keep && !changed ? rule->keep : rule->when,
                                 &judging->scope);
    if (changed && (!track->entry || truth == TRUTH_NO))
        start_wait(judging);
    if (judging->now < track->until) {
        track_set_due(track, track->until);
    } else if (truth == TRUTH_UNKNOWN) {
        track_unknown(judging);
    } else if (truth == TRUTH_NO) {
        track_fails(judging, judging->now);
    } else {
        track_holds(judging, judging->now);
        if (rule->measure)
            measure_set(&track->measure, formula_range(rule->measure, &judging->scope).min,
                        judging->now);
        track_confirm(judging, (struct test_figures){.date = track->since});
    }
}
