/* Counts a unit's run time, its starts and its time at its setpoint. */
#include "diagnose/internal.h"

#include <limits.h>

void usage_add(const struct subject *subject, int64_t now, struct unit_usage *sum)
{
    const struct usage_count *usage = &subject->usage;
    int64_t from = subject->diagnosis->usage_from;
    from = usage->since > from ? usage->since : from;
    time_t seconds = now > from ? (time_t)(now - from) : 0;
    sum->known_seconds += usage->total.known_seconds + (usage->runs != TRUTH_UNKNOWN) * seconds;
    sum->run_seconds += usage->total.run_seconds + (usage->runs == TRUTH_YES) * seconds;
    sum->starts += usage->total.starts;
    sum->target_seconds +=
        usage->total.target_seconds + (usage->on_target != TRUTH_UNKNOWN) * seconds;
    sum->on_target_seconds +=
        usage->total.on_target_seconds + (usage->on_target == TRUTH_YES) * seconds;
}

static void set_state(struct subject *subject, int64_t now, enum truth runs, enum truth on_target)
{
    struct usage_count *usage = &subject->usage;
    struct unit_usage total = {0};
    if (runs == usage->runs && on_target == usage->on_target)
        return;
    usage_add(subject, now, &total);
    usage->total = total;
    usage->since = now;
    usage->runs = runs;
    usage->on_target = on_target;
}

void usage_stop(struct subject *subject, int64_t now)
{
    set_state(subject, now, TRUTH_UNKNOWN, TRUTH_UNKNOWN);
    subject->usage.off_points = 0;
}

/* A point that has no value, such as a compressor that is not fitted, is passed over, and so is one
 * that an imported log lacks. A point that was off and is next seen on has started at least once,
 * however long it was stale. */
static enum truth judge_running(struct judging *judging)
{
    struct usage_count *usage = &judging->subject->usage;
    const struct point *const *points = judging->subject->kind->usage->runs;
    bool imported = judging->subject->diagnosis->site->features.imported;
    bool any_on = false, any_off = false, any_unknown = false;
    for (size_t i = 0; points[i] && i < sizeof usage->off_points * CHAR_BIT; i++) {
        const struct input *input = judging_input(judging, points[i]);
        enum truth on = input_is_on(input);
        uint32_t bit = UINT32_C(1) << i;
        any_on |= on == TRUTH_YES;
        any_off |= on == TRUTH_NO;
        any_unknown |=
            input->quality == QUALITY_STALE || (input->quality == QUALITY_UNREAD && !imported);
        if (on == TRUTH_YES && (usage->off_points & bit) &&
            judging->now >= judging->subject->diagnosis->usage_from)
            usage->total.starts++;
        if (on != TRUTH_UNKNOWN)
            usage->off_points = on == TRUTH_NO ? usage->off_points | bit : usage->off_points & ~bit;
    }
    return any_on ? TRUTH_YES : any_off && !any_unknown ? TRUTH_NO : TRUTH_UNKNOWN;
}

void usage_judge(struct subject *subject, int64_t now)
{
    const struct usage_rule *rule = subject->kind->usage;
    struct judging judging;
    judging_start(&judging, subject, NULL, now);
    struct usage_count *usage = &subject->usage;
    enum truth runs = usage->runs, on_target = TRUTH_UNKNOWN;
    /* Mostly only a temperature has changed, and the settings need not be tested again. */
    if (subject->changed & (usage->setting_reads | CHANGED_SITE)) {
        runs = judge_running(&judging);
        usage->has_target =
            rule->has_target && expr_test(rule->has_target, &judging.scope) == TRUTH_YES;
        usage->setting_reads = judging.reads;
    }
    if (usage->has_target)
        on_target = expr_test(rule->on_target, &judging.scope);
    set_state(subject, now, runs, on_target);
    usage->reads = judging.reads | usage->setting_reads;
}
