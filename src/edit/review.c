#include "edit/review.h"

#include "base/text.h"
#include "edit/evaluation.h"
#include "site/pair.h"

#include <stdlib.h>

/* BACnet gives these priorities a special meaning (ASHRAE 135, clause 19.2.2). */
#define LAST_LIFE_SAFETY_PRIORITY 2
#define MINIMUM_TIME_PRIORITY 6
#define LOWEST_PRIORITY 16

/* Reports the cells needed to address the write, to know the old value and to confirm the new
 * one. */
static void need_written_point(struct change_evaluation *eval)
{
    const struct point *point = eval->change->point;
    const struct unit_type *type = eval->unit->type;
    /* The user named the unit by its number, but the write goes to a slot, so the review depends on
     * the point that gives the first slot's number. */
    if (type->first_from)
        evaluation_need_point(eval,
                              reference_unit(eval->device, eval->unit,
                                             &(struct reference){.owner = type->first_from_type}),
                              type->first_from);
    evaluation_need_point(eval, eval->unit, point);
    evaluation_need_condition(eval, point->blind);
    if (!point->effect_on)
        evaluation_need_condition(eval, point->effect);
}

static bool within_limits(const struct value *value, const struct limits *limits)
{
    return value->number >= limits->range.min - 1e-9 && value->number <= limits->range.max + 1e-9;
}

static bool check_limits(const struct change_evaluation *eval, struct change *change,
                         struct error *error)
{
    const struct point *point = change->point;
    struct limits limits;
    if (point->readable && eval->unit->cells[point->cell].state >= CELL_REFUSED)
        return error_set(error, "the device does not have this point");
    if (!unit_limits(eval->site, eval->device, eval->unit, point, &limits))
        return error_set(error, "the limits that the device reports for it are not known");

    /* Formatting the value and parsing it again ensures that only a value that the user could have
     * typed is written, whichever code built the edit. */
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
    if (!value_known(&change->old) || !within_limits(&change->old, &limits))
        return error_set(error,
                         "its present value is outside the limits that the device reports "
                         "(%.10g to %.10g), so they cannot be trusted",
                         limits.range.min, limits.range.max);
    return within_limits(&change->wanted, &limits) ||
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

/* Whether the unit has the wanted value already. If both gateways of a pair list the unit, a good
 * reading from the other gateway must agree. */
static bool is_unchanged(const struct change_evaluation *eval, const struct change *change)
{
    const struct point *point = change->point;
    if (!point->readback || point->ambiguous || !reads_as_wanted(change, &change->old))
        return false;
    const struct unit *other_unit = pair_other_unit(eval->site, eval->device, eval->unit);
    if (!other_unit || other_unit->type != eval->unit->type)
        return true;
    evaluation_need_point(eval, other_unit, point);
    struct value other_value =
        unit_value(eval->site, site_device_of(eval->site, other_unit), other_unit, point);
    return other_value.quality != QUALITY_GOOD || reads_as_wanted(change, &other_value);
}

/* Some flags, such as "master", can be on in only one unit of a group. For such a flag, returns the
 * point whose value identifies the group. Returns NULL for any other point. */
static const struct point *exclusive_flag_group(const struct unit_type *type,
                                                const struct point *point)
{
    for (size_t r = 0; r < type->relation_count; r++) {
        if (type->relations[r].flag == point)
            return type->relations[r].same;
    }
    return NULL;
}

/* Refuses to turn on such a flag in two units of one group. Both writes would be confirmed, but
 * only one unit would keep the flag. */
static bool check_exclusive_flag(const struct change_evaluation *eval, struct error *error)
{
    const struct change *change = eval->change;
    const struct point *group = exclusive_flag_group(eval->unit->type, change->point);
    for (size_t i = 0; group && codec_is_on(&change->wanted) && i < eval->edit->count; i++) {
        const struct change *other = &eval->edit->changes[i];
        const struct unit *other_unit = change_unit(other, eval->site);
        bool same_device_or_pair = other->device == change->device ||
                                   (eval->device->paired && other->device == eval->device->partner);
        if (!other_unit || other_unit == eval->unit || !same_device_or_pair ||
            other->point != change->point || !codec_is_on(&other->wanted))
            continue;
        evaluation_need_point(eval, eval->unit, group);
        evaluation_need_point(eval, other_unit, group);
        struct value own_value = unit_value(eval->site, eval->device, eval->unit, group);
        struct value other_value =
            unit_value(eval->site, &eval->site->devices[other->device], other_unit, group);
        if (!value_known(&own_value) || !value_known(&other_value) ||
            codec_same(&own_value, &other_value))
            return error_set(error, "%s is given this too, and only one unit of a %s can have it",
                             other->unit_id, group->key);
    }
    return true;
}

static int write_priority(const struct change_evaluation *eval)
{
    return eval->site->lines[eval->device->line].priority;
}

static bool check_priority(const struct change_evaluation *eval, struct error *error)
{
    if (write_priority(eval) == MINIMUM_TIME_PRIORITY)
        return error_set(error,
                         "BACnet keeps priority %d for the device's own minimum on and off times; "
                         "choose another with --priority",
                         MINIMUM_TIME_PRIORITY);
    return write_priority(eval) || !change_is_release(eval->change) ||
           error_set(error, "only BACnet has priorities to release");
}

static void describe_hazard(const struct change_evaluation *eval, struct change *change)
{
    const struct device *device = eval->device;
    int priority = write_priority(eval);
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

/* The rules cannot be applied to a release, because the value that takes over is not known in
 * advance. */
static void warn_about_release(const struct change_evaluation *eval, struct change *change)
{
    char warning[128];
    text_format(warning, sizeof warning,
                "whatever priority %d holds is removed, and a lower one or the default takes over",
                write_priority(eval));
    change_add_warning(change, warning);
}

static enum review_result review_unchanged(struct change_evaluation *eval, struct change *change,
                                           struct error *error)
{
    int priority = write_priority(eval);
    char warning[128];
    text_format(warning, sizeof warning, "nothing is written, so priority %d is not taken",
                priority);
    if (priority && priority < LOWEST_PRIORITY)
        change_add_warning(change, warning);
    return rules_allow_unchanged(eval, error) ? REVIEW_UNCHANGED : REVIEW_REFUSED;
}

static enum review_result review_change(struct change_evaluation *eval, struct change *change,
                                        struct error *error)
{
    if (!eval->unit) {
        error_set(error, "the device no longer lists this unit");
        return REVIEW_REFUSED;
    }
    evaluation_need_reachability(eval);
    need_written_point(eval);
    change->old = unit_value(eval->site, eval->device, eval->unit, change->point);
    const char *why = evaluation_unit_problem(eval);
    if (why) {
        error_set(error, "%s", why);
        return REVIEW_REFUSED;
    }
    if (!check_priority(eval, error) || !check_exclusive_flag(eval, error))
        return REVIEW_REFUSED;
    if (change_is_release(change))
        warn_about_release(eval, change);
    else if (is_unchanged(eval, change))
        return review_unchanged(eval, change, error);
    else if (!check_limits(eval, change, error) || !rules_apply(eval, change, error))
        return REVIEW_REFUSED;
    describe_hazard(eval, change);
    return REVIEW_ALLOWED;
}

void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct dependency_hook *hook)
{
    size_t end = edit_unit_end(edit, first);
    bool refused = false;
    for (struct change *change = &edit->changes[first]; change < &edit->changes[end]; change++) {
        if (change->outcome != OUTCOME_WAITING)
            continue;
        struct change_evaluation eval = evaluation_for(edit, change, site, hook);
        struct error error = {""};
        free(change->warnings);
        change->warnings = NULL;
        change->hazard[0] = '\0';
        change->review_result = review_change(&eval, change, &error);
        text_copy(change->reason, sizeof change->reason, error.text);
        refused |= change->review_result == REVIEW_REFUSED;
    }
    for (size_t i = first; refused && i < end; i++) {
        if (edit->changes[i].review_result == REVIEW_ALLOWED &&
            edit->changes[i].outcome == OUTCOME_WAITING)
            edit->changes[i].review_result = REVIEW_HELD_BACK;
    }
}
