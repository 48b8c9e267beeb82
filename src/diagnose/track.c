#include "diagnose/internal.h"

#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"
#include "diagnose/wording.h"
#include "site/alarm.h"

#include <stdlib.h>
#include <string.h>

/* The longest time that a rule can have: more than any record, and safe to add to a time. */
#define LONGEST_SECONDS 1e12

/* Works out a formula of the rule's thresholds. NULL gives 0. */
static double work_out(const struct track *track, const struct formula *formula)
{
    return formula && track->thresholds
               ? formula_range(formula, &(struct expr_scope){.thresholds = track->thresholds}).max
               : 0;
}

static int64_t seconds_of(double hours)
{
    return (int64_t)number_max(number_min(number_round(hours * HOUR_SECONDS), LONGEST_SECONDS), 0);
}

void track_init(struct track *track, struct subject *subject, const struct finding_rule *rule,
                const double *thresholds)
{
    size_t count = 0;
    while (rule->points[count])
        count++;
    *track = (struct track){
        .rule = rule,
        .thresholds = thresholds,
        .reads = CHANGED_ALL,
        .due = NEVER,
        .since = NEVER,
        .unknown_since = NEVER,
        .until = INT64_MIN,
        .watches = arena_new(&subject->diagnosis->arena, count, sizeof(struct watch)),
    };
    track->needed_seconds = seconds_of(work_out(track, rule->hours));
    track->window_seconds = seconds_of(work_out(track, rule->window_hours));
    track->amount = work_out(track, rule->amount);
}

void track_free(struct track *track)
{
    for (size_t i = 0; i < track->fault_count; i++)
        free(track->faults[i].times);
    free(track->faults);
    free(track->starts);
}

void track_set_due(struct track *track, int64_t due)
{
    if (due < track->due)
        track->due = due;
}

void track_holds(struct judging *judging, int64_t since)
{
    struct track *track = judging->track;
    if (track->since == NEVER) {
        track->since = since;
        track->found_at_once = track->rule->at_once && !track->seen;
    } else if (track->unknown_since != NEVER) {
        track->paused_seconds += judging->now - track->unknown_since;
    } else {
        return;
    }
    track->unknown_since = NEVER;
    track->seen = true;
    inputs_note_change(judging->subject, CHANGED_HOLDS | CHANGED_STATE);
}

/* What was found at first sight, and then did not last for the rule's time, was no finding. */
static void end_episode(struct judging *judging, int64_t when)
{
    struct track *track = judging->track;
    if (track->found_at_once && when - track->since < track->needed_seconds)
        episode_discard(track->entry);
    else
        episode_close(track->entry, when);
    track->entry = NULL;
}

void track_fails(struct judging *judging, int64_t when)
{
    struct track *track = judging->track;
    track->seen = true;
    if (track->since == NEVER)
        return;
    if (track->entry)
        end_episode(judging, when < track->unknown_since ? when : track->unknown_since);
    track->since = track->unknown_since = NEVER;
    track->paused_seconds = 0;
    track->measure = (struct measure){0};
    track->point = NULL;
    inputs_note_change(judging->subject, CHANGED_HOLDS | CHANGED_STATE);
}

void track_unknown(struct judging *judging)
{
    struct track *track = judging->track;
    if (track->since == NEVER)
        return;
    if (track->unknown_since == NEVER) {
        track->unknown_since = judging->now;
        measure_set(&track->measure, NAN, judging->now);
        inputs_note_change(judging->subject, CHANGED_HOLDS | CHANGED_STATE);
    }
    if (judging->now - track->unknown_since < PAUSE_SECONDS) {
        track_set_due(track, track->unknown_since + PAUSE_SECONDS);
        return;
    }
    track_fails(judging, judging->now);
    track->seen = false;
}

static void describe_unit(struct log_entry *entry, const struct subject *subject)
{
    const struct diagnosis *diagnosis = subject->diagnosis;
    entry->kind = subject->kind;
    entry->order = diagnosis->first_slots[subject->device - diagnosis->site->devices] +
                   (size_t)(subject->unit - subject->device->units);
    text_copy(entry->name, sizeof entry->name, subject->unit->present ? subject->unit->name : "");
    text_copy(entry->owner, sizeof entry->owner, subject->owner ? subject->owner->id : "");
}

static void put_figures(struct judging *judging, struct test_figures figures, char *text)
{
    const struct point *point = judging->track->point;
    char words[VALUE_TEXT_SIZE];
    text_format(words, sizeof words, "%zu", figures.count);
    wording_replace(text, "{count}", words);
    clock_format_local((time_t)figures.date, "%Y-%m-%d", words, sizeof words);
    wording_replace(text, "{date}", words);
    if (point) {
        char label[WORDING_SIZE];
        text_copy(label, sizeof label, point->label);
        if (judging->track->rule->test == TEST_RECURS)
            alarm_point_label(point, figures.choice, label, sizeof label);
        wording_replace(text, "{point}", label);
    }
    if (point && point->input && strstr(text, "{value}")) {
        struct value value;
        input_value(judging_input(judging, point), &value);
        wording_value(point, &value, judging->subject->diagnosis->settings->fahrenheit, words,
                      sizeof words);
        wording_replace(text, "{value}", words);
    }
}

static void describe(struct judging *judging, struct test_figures figures, char *text)
{
    struct track *track = judging->track;
    struct wording wording = {.scope = &judging->scope,
                              .fahrenheit = judging->subject->diagnosis->settings->fahrenheit};
    uint64_t reads = judging->reads;
    wording_format(&wording, track->rule->say, text, WORDING_SIZE);
    put_figures(judging, figures, text);
    judging->reads = reads;
    track->entry->rule = track->rule;
    describe_unit(track->entry, judging->subject);
}

void track_restate(struct judging *judging, struct test_figures figures)
{
    char text[WORDING_SIZE];
    describe(judging, figures, text);
    episode_set_text(judging->track->entry, text);
}

static bool has_held_long_enough(struct judging *judging)
{
    struct track *track = judging->track;
    int64_t due = track->since + track->paused_seconds + track->needed_seconds;
    if (due <= judging->now || track->found_at_once)
        return true;
    track_set_due(track, due);
    return false;
}

void track_confirm(struct judging *judging, struct test_figures figures)
{
    struct track *track = judging->track;
    struct subject *subject = judging->subject;
    char text[WORDING_SIZE];
    if (track->entry && judging->renewed) {
        describe(judging, figures, text);
        episode_set_open_text(track->entry, text);
    }
    if (track->entry || !has_held_long_enough(judging))
        return;
    struct log_entry *entry = episode_log_entry(&subject->diagnosis->log, subject->id, track->rule);
    /* After a change of map, the unit's track under the old map may still be paused. */
    if (entry->open_measure) {
        track_set_due(track, judging->now + PAUSE_SECONDS);
        return;
    }
    track->entry = entry;
    episode_open(entry, track->since, judging->now, &track->measure);
    track_restate(judging, figures);
}
