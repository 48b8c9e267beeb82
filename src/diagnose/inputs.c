#include "diagnose/internal.h"

#include "base/number.h"
#include "site/condition.h"

struct input *inputs_new(struct diagnosis *diagnosis, const struct unit_type *type)
{
    struct input *inputs = arena_new(&diagnosis->arena, type->input_count, sizeof *inputs);
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (!point->input)
            continue;
        struct input *input = &inputs[point->input - 1];
        /* The offset keeps the first points of an owner and of its members apart. */
        input->bit = (uint8_t)((type->index * 21 + point->input) % CHANGED_POINT_BITS);
    }
    return inputs;
}

static void decode_input(const struct subject *subject, const struct point *point,
                         struct input *input)
{
    struct value value =
        unit_trusted_value(subject->diagnosis->site, subject->device, subject->unit, point);
    input->number = value.number;
    input->choice = value.choice;
    input->raw = value.raw;
    input->quality = (uint8_t)value.quality;
    input->decimals = (uint8_t)value.decimals;
    input->has_raw = value.has_raw;
    input->current = true;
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
    judging->reads |= UINT64_C(1) << input->bit;
    if (!input->current)
        decode_input(subject, point, input);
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
    struct range count = {0, owner->members_known ? 0 : INFINITY};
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
    judging->subject = subject;
    judging->track = track;
    judging->now = now;
    judging->renewed = subject->changed & CHANGED_SITE;
    judging->reads = CHANGED_SITE;
    judging->scope = (struct expr_scope){.fetch = fetch,
                                         .context = judging,
                                         .slot = subject->unit ? subject->unit->slot : 0,
                                         .thorough = true,
                                         .thresholds = track ? track->thresholds : NULL,
                                         .holds = holds,
                                         .count = count_members};
}

void inputs_note_change(struct subject *subject, uint64_t bits)
{
    subject->changed |= bits;
    if (subject->owner)
        subject->owner->changed |= bits;
    for (struct subject *member = subject->first_member; member; member = member->next_member)
        member->changed |= bits;
}

void inputs_note_sample(struct subject *subject, const struct point *point)
{
    bool is_measurement = codec_is_number(point) && !point->writable && !point->severity;
    uint64_t bits = is_measurement ? 0 : CHANGED_STATE;
    if (point->severity == SEVERITY_FAULT)
        bits |= CHANGED_FAULTS;
    if (point->input) {
        subject->inputs[point->input - 1].current = false;
        bits |= UINT64_C(1) << subject->inputs[point->input - 1].bit;
    }
    inputs_note_change(subject, bits);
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
