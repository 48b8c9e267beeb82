#include "diagnose/internal.h"

#include "base/number.h"
#include "site/reading.h"

/* The longest time that a formula can give: more than any record, and safe to add to a time. */
#define LONGEST_SECONDS 1e12

static uint64_t bit_of(const struct unit_type *type, const struct point *point)
{
    /* The offset keeps the first points of an owner and of its members apart. */
    return UINT64_C(1) << (type->index * 21 + point->input) % CHANGED_POINT_BITS;
}

/* Whether the point's value can change without a change of its raw value or of a link fault. */
static bool depends_on_others(const struct point *point)
{
    return point->fitted || point->invalid_when || point->decimals_from || point->min_from ||
           point->max_from;
}

static const struct input *read_input(struct judging *judging, struct subject *subject,
                                      const struct point *point)
{
    static const struct input unread = {.quality = QUALITY_UNREAD};
    if (!subject || !subject->unit) {
        judging->reads = CHANGED_ALL;
        return &unread;
    }
    struct input *input = &subject->inputs[point->input - 1];
    judging->reads |= depends_on_others(point) ? CHANGED_ALL : bit_of(subject->kind->type, point);
    if (input->current)
        return input;
    struct value value =
        unit_value(subject->diagnosis->site, subject->device, subject->unit, point);
    *input = (struct input){.number = value.number,
                            .choice = value.choice,
                            .raw = value.raw,
                            .quality = (uint8_t)value.quality,
                            .decimals = (uint8_t)value.decimals,
                            .has_raw = value.has_raw,
                            .current = !depends_on_others(point)};
    return input;
}

const struct input *judging_input(struct judging *judging, const struct point *point)
{
    return read_input(judging, judging->subject, point);
}

/* Each member is set by itself, because clearing the whole text would take longer than the rest. */
void input_value(const struct input *input, struct value *out)
{
    out->quality = (enum quality)input->quality;
    out->has_raw = input->has_raw;
    out->raw = input->raw;
    out->age_ms = 0;
    out->number = input->number;
    out->decimals = input->decimals;
    out->choice = input->choice;
    out->text[0] = '\0';
    out->not_fitted = false;
    out->why = "no value";
}

enum truth input_is_on(const struct input *input)
{
    struct value value;
    input_value(input, &value);
    return value.quality != QUALITY_GOOD ? TRUTH_UNKNOWN
           : codec_is_on(&value)         ? TRUTH_YES
                                         : TRUTH_NO;
}

/* The loader lets a finding name only the points of its unit and of that unit's owner. */
static bool fetch(void *context, const struct reference *reference, struct value *out)
{
    struct judging *judging = context;
    bool own = !reference->relation && !reference->owner;
    input_value(
        read_input(judging, own ? judging->subject : judging->subject->owner, reference->point),
        out);
    return true;
}

static enum truth holds(void *context, const struct finding_rule *rule)
{
    struct judging *judging = context;
    const struct track *track = &judging->subject->tracks[rule - judging->subject->kind->findings];
    judging->reads |= CHANGED_HOLDS;
    return track->since == NEVER           ? TRUTH_NO
           : track->unknown_since == NEVER ? TRUTH_YES
                                           : TRUTH_UNKNOWN;
}

static struct range count_members(void *context, const struct kind *kind,
                                  const struct expr *condition)
{
    struct judging *judging = context;
    struct subject *owner = judging->subject;
    struct range count = {0, owner->unit && owner->diagnosis->members_known ? 0 : INFINITY};
    for (struct subject *member = owner->first_member; member; member = member->next_member) {
        if (member->kind != kind)
            continue;
        judging->subject = member;
        enum truth truth = condition ? expr_test(condition, &judging->scope) : TRUTH_YES;
        count.min += truth == TRUTH_YES;
        count.max += truth != TRUTH_NO;
    }
    judging->subject = owner;
    return count;
}

void judging_start(struct judging *judging, struct subject *subject, struct track *track,
                   int64_t now)
{
    *judging = (struct judging){.subject = subject, .track = track, .now = now};
    judging->scope = (struct expr_scope){.fetch = fetch,
                                         .context = judging,
                                         .slot = subject->unit ? subject->unit->slot : 0,
                                         .thorough = true,
                                         .thresholds = track ? track->thresholds : NULL,
                                         .holds = holds,
                                         .count = count_members};
}

double judging_number(struct judging *judging, const struct formula *formula)
{
    struct range range = formula ? formula_range(formula, &judging->scope) : (struct range){0, 0};
    return range.min == range.max ? range.min : NAN;
}

int64_t judging_seconds(struct judging *judging, const struct formula *hours)
{
    double seconds = judging_number(judging, hours) * HOUR_SECONDS;
    return (int64_t)number_max(number_min(seconds + 0.5, LONGEST_SECONDS), 0);
}

void inputs_note_change(struct subject *subject, uint64_t bits)
{
    subject->changed |= bits;
    if (subject->owner)
        subject->owner->changed |= bits;
    for (struct subject *member = subject->first_member; member; member = member->next_member)
        member->changed |= bits;
}

void inputs_forget(struct subject *subject)
{
    for (unsigned i = 0; i < subject->kind->type->input_count; i++)
        subject->inputs[i].current = false;
    inputs_note_change(subject, CHANGED_ALL);
}

/* A point that is no input sets a bit too, because an input may depend on it. */
void inputs_note_sample(struct subject *subject, const struct point *point)
{
    if (point->link_fault) {
        inputs_forget(subject);
        for (struct subject *member = subject->first_member; member; member = member->next_member)
            inputs_forget(member);
    }
    if (point->input)
        subject->inputs[point->input - 1].current = false;
    inputs_note_change(subject, bit_of(subject->kind->type, point) |
                                    (point->severity == SEVERITY_FAULT ? CHANGED_FAULTS : 0));
}

bool watch_update(struct watch *watch, const struct input *input, int64_t now, double *before)
{
    if (input->quality != QUALITY_GOOD) {
        if (watch->unknown_since == NEVER)
            watch->unknown_since = now;
        return false;
    }
    bool unbroken = watch->known &&
                    (watch->unknown_since == NEVER || now - watch->unknown_since < PAUSE_SECONDS);
    *before = unbroken ? watch->number : NAN;
    watch->number = input->number;
    watch->known = true;
    watch->unknown_since = NEVER;
    return true;
}
