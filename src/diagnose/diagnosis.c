#include "diagnose/internal.h"

#include "diagnose/listing.h"

#include <stdlib.h>
#include <string.h>

struct diagnosis *diagnosis_new(const struct finding_settings *settings, time_t usage_from)
{
    struct diagnosis *diagnosis = memory_new(1, sizeof *diagnosis);
    *diagnosis = (struct diagnosis){.settings = settings, .usage_from = usage_from};
    return diagnosis;
}

void diagnosis_free(struct diagnosis *diagnosis)
{
    if (!diagnosis)
        return;
    for (size_t i = 0; i < diagnosis->subject_count; i++) {
        for (size_t t = 0; t < diagnosis->subjects[i]->kind->finding_count; t++)
            track_free(&diagnosis->subjects[i]->tracks[t]);
    }
    episode_log_free(&diagnosis->log);
    arena_free(&diagnosis->arena);
    free(diagnosis->subjects);
    free(diagnosis->by_slot);
    free(diagnosis->first_slots);
    free(diagnosis);
}

static void judge_track(struct subject *subject, struct track *track, int64_t now)
{
    static void (*const tests[])(struct judging *) = {[TEST_CONDITION] = test_condition,
                                                      [TEST_STARTS] = test_starts,
                                                      [TEST_UNCHANGED] = test_unchanged,
                                                      [TEST_RECURS] = test_recurs,
                                                      [TEST_RISES] = test_rises};
    struct judging judging;
    judging_start(&judging, subject, track, now);

    track->due = NEVER;
    /* A pause that has run out ends first, whatever the values are now. */
    if (track->unknown_since != NEVER && now - track->unknown_since >= PAUSE_SECONDS)
        track_unknown(&judging);
    if (subject->unit || track->rule->test != TEST_CONDITION)
        tests[track->rule->test](&judging);
    else
        track_unknown(&judging);
    track->reads = judging.reads;
    if (track->due <= now)
        track->due = now + 1;
}

/* Returns whether the subject's changes are judged now, and otherwise keeps them for later. Looks
 * keep to the clock, so they do not depend on where a replay began. */
static bool look_now(struct subject *subject, int64_t now)
{
    bool measured = subject->put_off || (subject->changed && !(subject->changed & CHANGED_STATE));
    bool look = (subject->changed & CHANGED_STATE) || now >= subject->next_look;
    if (look && measured)
        subject->next_look = now - now % LOOK_SECONDS + LOOK_SECONDS;
    subject->changed |= subject->put_off;
    subject->put_off = look ? 0 : subject->changed;
    return look;
}

/* A rule can name only the rules above it, so their changes at this moment reach it in one pass. */
static void judge_subject(struct subject *subject, int64_t now)
{
    bool look = look_now(subject, now);
    subject->due = subject->put_off ? subject->next_look : NEVER;
    for (struct track *track = subject->tracks;
         track < subject->tracks + subject->kind->finding_count; track++) {
        bool outdated = (track->reads & subject->changed) &&
                        (look || (subject->changed & CHANGED_STATE) || track->sees_every_sample);
        if (track->thresholds && (outdated || track->due <= now))
            judge_track(subject, track, now);
        subject->due = track->due < subject->due ? track->due : subject->due;
    }
    if (look && (subject->usage.reads & subject->changed))
        usage_judge(subject, now);
    subject->changed = 0;
}

/* Members are judged before their owners, whose rules may count them. Returns the next due time. */
static int64_t judge_subjects(struct diagnosis *diagnosis, int64_t now)
{
    int64_t due = NEVER;
    for (int owners = 0; owners <= 1; owners++) {
        for (size_t i = 0; i < diagnosis->subject_count; i++) {
            struct subject *subject = diagnosis->subjects[i];
            if ((subject->first_member != NULL) != owners)
                continue;
            if (subject->changed || subject->due <= now)
                judge_subject(subject, now);
            due = subject->due < due ? subject->due : due;
        }
    }
    return due;
}

/* Such a change is rare, so the site is then simply judged anew. */
static bool affects_other_values(const struct site_moment *moment)
{
    for (size_t i = 0; i < moment->sample_count; i++) {
        if (moment->samples[i].point->affects_inputs)
            return true;
    }
    return false;
}

static void note_changes(struct diagnosis *diagnosis, const struct site_moment *moment)
{
    if (moment->renewed || !diagnosis->unbroken || affects_other_values(moment)) {
        roster_update(diagnosis);
        return;
    }
    for (size_t i = 0; i < moment->sample_count; i++) {
        const struct site_sample *sample = &moment->samples[i];
        struct subject *subject = roster_subject(diagnosis, sample->device, sample->unit);
        if (subject)
            inputs_note_sample(subject, sample->point);
    }
}

void diagnosis_judge(struct diagnosis *diagnosis, const struct site_moment *moment)
{
    int64_t from = diagnosis->unbroken ? diagnosis->until : moment->site->time;
    from = from > diagnosis->usage_from ? from : diagnosis->usage_from;
    diagnosis->seconds += moment->until > from ? moment->until - from : 0;

    diagnosis->site = moment->site;
    note_changes(diagnosis, moment);
    for (int64_t now = moment->site->time; now <= moment->until;)
        now = judge_subjects(diagnosis, now);
    diagnosis->site = NULL;
    diagnosis->until = moment->until;
    diagnosis->unbroken = true;
}

/* That a sensor has fine steps is remembered, and so are the faults that were raised. So are a
 * condition's wait and the settings that start one, since they may change during the gap. */
static void break_track(struct subject *subject, struct track *track, int64_t time)
{
    struct judging judging;
    if (track->rule->test == TEST_RECURS)
        return;
    judging_start(&judging, subject, track, time);
    track_fails(&judging, time);
    track->seen = false;
    track->start_count = 0;
    for (size_t i = 0; track->rule->test != TEST_CONDITION && track->rule->points[i]; i++)
        track->watches[i].known = false;
}

void diagnosis_gap(struct diagnosis *diagnosis)
{
    for (size_t i = 0; diagnosis->unbroken && i < diagnosis->subject_count; i++) {
        struct subject *subject = diagnosis->subjects[i];
        subject->unit = NULL;
        for (size_t t = 0; t < subject->kind->finding_count; t++)
            break_track(subject, &subject->tracks[t], diagnosis->until);
        usage_stop(subject, diagnosis->until);
    }
    diagnosis->unbroken = false;
}

void diagnosis_findings(const struct diagnosis *diagnosis, struct period period,
                        struct findings *out)
{
    listing_make(&diagnosis->log, diagnosis->until, period, diagnosis->settings->fahrenheit, out);
}

bool diagnosis_usage(const struct diagnosis *diagnosis, const char *unit, struct unit_usage *out)
{
    bool seen = false;
    *out = (struct unit_usage){0};
    for (size_t i = 0; i < diagnosis->subject_count; i++) {
        if (strcmp(diagnosis->subjects[i]->id, unit) != 0)
            continue;
        usage_add(diagnosis->subjects[i], diagnosis->until, out);
        seen = true;
    }
    return seen;
}

time_t diagnosis_seconds(const struct diagnosis *diagnosis)
{
    return (time_t)diagnosis->seconds;
}

bool diagnosis_needs(const struct unit_type *type, const struct point *point)
{
    (void)type;
    return point->input || point->affects_inputs || point->severity == SEVERITY_FAULT;
}
