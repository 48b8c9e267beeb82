#include "edit/review.h"

#include "base/text.h"
#include "edit/judgement.h"
#include "site/pair.h"

#include <stdlib.h>

/* BACnet sets these priorities aside (ASHRAE 135, clause 19.2.2). */
#define LAST_LIFE_SAFETY_PRIORITY 2
#define MINIMUM_TIME_PRIORITY 6
#define LOWEST_PRIORITY 16

static void need_setting(struct judgement *judgement)
{
    const struct point *point = judgement->change->point;
    const struct unit_type *type = judgement->unit->type;
    /* The user named a number, and the write goes to a slot. */
    if (type->first_from)
        judgement_needs(judgement,
                        reference_unit(judgement->device, judgement->unit,
                                       &(struct reference){.owner = type->first_from_type}),
                        type->first_from);
    judgement_needs(judgement, judgement->unit, point);
    judgement_needs_all(judgement, point->blind);
    if (!point->effect_on)
        judgement_needs_all(judgement, point->effect);
}

static bool within(const struct value *value, const struct limits *limits)
{
    return value->number >= limits->range.min - 1e-9 && value->number <= limits->range.max + 1e-9;
}

static bool check_limits(const struct judgement *judgement, struct change *change,
                         struct error *error)
{
    const struct point *point = change->point;
    struct limits limits;
    if (point->readable && judgement->unit->cells[point->cell].state >= CELL_REFUSED)
        return error_set(error, "the device does not have this point");
    if (!unit_limits(judgement->site, judgement->device, judgement->unit, point, &limits))
        return error_set(error, "the limits that the device reports for it are not known");

    /* Whoever built the edit, what is written is something that could have been typed. */
    char typed[VALUE_TEXT_SIZE];
    struct value parsed;
    codec_format(point, &change->wanted, 0, typed, sizeof typed);
    if (!codec_parse(point, &limits, AS_WRITTEN, typed, &parsed, error))
        return false;
    if (!codec_same(&parsed, &change->wanted))
        return error_set(error, "the device cannot hold exactly this value");
    change->wanted = parsed;

    if (!point->min_from && !point->max_from)
        return true;
    if (!value_known(&change->old) || !within(&change->old, &limits))
        return error_set(error,
                         "its present value is outside the limits that the device reports "
                         "(%.10g to %.10g), so they cannot be trusted",
                         limits.range.min, limits.range.max);
    return within(&change->wanted, &limits) ||
           error_set(error, "the device allows only codes %.10g to %.10g", limits.range.min,
                     limits.range.max);
}

static bool reads_as_wanted(const struct change *change, const struct value *reading)
{
    struct value setting;
    return reading->quality == QUALITY_GOOD &&
           codec_setting_for(change->point, reading, &setting) &&
           codec_same(&setting, &change->wanted);
}

/* A system that both gateways of a pair list has the value already only if both say so. */
static bool is_unchanged(const struct judgement *judgement, const struct change *change)
{
    const struct point *point = change->point;
    if (!point->readback || point->ambiguous || !reads_as_wanted(change, &change->old))
        return false;
    const struct unit *twin = pair_other_unit(judgement->site, judgement->device, judgement->unit);
    if (!twin || twin->type != judgement->unit->type)
        return true;
    judgement_needs(judgement, twin, point);
    struct value theirs =
        unit_value(judgement->site, site_device_of(judgement->site, twin), twin, point);
    return theirs.quality != QUALITY_GOOD || reads_as_wanted(change, &theirs);
}

/* The point that groups units of which only one can have this flag; NULL for any other point. */
static const struct point *flag_group(const struct unit_type *type, const struct point *point)
{
    for (size_t r = 0; r < type->relation_count; r++) {
        if (type->relations[r].flag == point)
            return type->relations[r].same;
    }
    return NULL;
}

/* Given to two units of one group, such a flag would be confirmed on each and stay on one. */
static bool check_rivals(const struct judgement *judgement, struct error *error)
{
    const struct change *change = judgement->change;
    const struct point *group = flag_group(judgement->unit->type, change->point);
    for (size_t i = 0; group && codec_is_on(&change->wanted) && i < judgement->edit->count; i++) {
        const struct change *other = &judgement->edit->changes[i];
        const struct unit *rival = change_unit(other, judgement->site);
        bool same_site = other->device == change->device ||
                         (judgement->device->paired && other->device == judgement->device->partner);
        if (!rival || rival == judgement->unit || !same_site || other->point != change->point ||
            !codec_is_on(&other->wanted))
            continue;
        judgement_needs(judgement, judgement->unit, group);
        judgement_needs(judgement, rival, group);
        struct value ours = unit_value(judgement->site, judgement->device, judgement->unit, group);
        struct value theirs =
            unit_value(judgement->site, &judgement->site->devices[other->device], rival, group);
        if (!value_known(&ours) || !value_known(&theirs) || codec_same(&ours, &theirs))
            return error_set(error, "%s is given this too, and only one unit of a %s can have it",
                             other->unit_id, group->key);
    }
    return true;
}

static int priority_of(const struct judgement *judgement)
{
    return judgement->site->lines[judgement->device->line].priority;
}

static bool check_priority(const struct judgement *judgement, struct error *error)
{
    if (priority_of(judgement) == MINIMUM_TIME_PRIORITY)
        return error_set(error,
                         "BACnet keeps priority %d for the device's own minimum on and off times; "
                         "choose another with --priority",
                         MINIMUM_TIME_PRIORITY);
    return priority_of(judgement) || !change_is_release(judgement->change) ||
           error_set(error, "only BACnet has priorities to release");
}

static void describe_hazard(const struct judgement *judgement, struct change *change)
{
    const struct device *device = judgement->device;
    int priority = priority_of(judgement);
    size_t units = 0;
    for (size_t u = 0; u < device->unit_count; u++)
        units += device->units[u].present && device->units[u].type->counted;
    if (priority && priority <= LAST_LIFE_SAFETY_PRIORITY)
        text_format(change->hazard, sizeof change->hazard,
                    "Priority %d is for life safety: it overrules all other control until it is "
                    "released.",
                    priority);
    if (change->point->hazard)
        text_join(change->hazard, sizeof change->hazard, " ", change->point->hazard);
    if (change->point->reaches_all)
        text_append(change->hazard, sizeof change->hazard, "%sThis gateway lists %zu unit%s.",
                    change->hazard[0] ? " " : "", units, text_plural(units));
}

/* The rules cannot be asked about a release: the value that follows is not ours to know. */
static void describe_release(const struct judgement *judgement, struct change *change)
{
    char warning[128];
    text_format(warning, sizeof warning,
                "whatever priority %d holds is removed, and a lower one or the default takes over",
                priority_of(judgement));
    change_warn(change, warning);
}

static enum ruling judge_unchanged(struct judgement *judgement, struct change *change,
                                   struct error *error)
{
    int priority = priority_of(judgement);
    char warning[128];
    text_format(warning, sizeof warning, "nothing is written, so priority %d is not taken",
                priority);
    if (priority && priority < LOWEST_PRIORITY)
        change_warn(change, warning);
    return rules_allow_unchanged(judgement, error) ? RULING_UNCHANGED : RULING_REFUSED;
}

static enum ruling judge(struct judgement *judgement, struct change *change, struct error *error)
{
    if (!judgement->unit) {
        error_set(error, "the device no longer lists this unit");
        return RULING_REFUSED;
    }
    judgement_needs_contact(judgement);
    need_setting(judgement);
    change->old = unit_value(judgement->site, judgement->device, judgement->unit, change->point);
    const char *why = judgement_obstacle(judgement);
    if (why) {
        error_set(error, "%s", why);
        return RULING_REFUSED;
    }
    if (!check_priority(judgement, error) || !check_rivals(judgement, error))
        return RULING_REFUSED;
    if (change_is_release(change))
        describe_release(judgement, change);
    else if (is_unchanged(judgement, change))
        return judge_unchanged(judgement, change, error);
    else if (!check_limits(judgement, change, error) || !rules_apply(judgement, change, error))
        return RULING_REFUSED;
    describe_hazard(judgement, change);
    return RULING_ALLOWED;
}

void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct review_hook *hook)
{
    size_t end = edit_unit_end(edit, first);
    bool refused = false;
    for (struct change *change = &edit->changes[first]; change < &edit->changes[end]; change++) {
        if (change->outcome != OUTCOME_WAITING)
            continue;
        struct judgement judgement = judgement_of(edit, change, site, hook);
        struct error error = {""};
        free(change->warnings);
        change->warnings = NULL;
        change->hazard[0] = '\0';
        change->ruling = judge(&judgement, change, &error);
        text_copy(change->reason, sizeof change->reason, error.text);
        refused |= change->ruling == RULING_REFUSED;
    }
    for (size_t i = first; refused && i < end; i++) {
        if (edit->changes[i].ruling == RULING_ALLOWED &&
            edit->changes[i].outcome == OUTCOME_WAITING)
            edit->changes[i].ruling = RULING_HELD;
    }
}
