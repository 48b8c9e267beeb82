#include "edit/review.h"

#include "base/text.h"
#include "site/update.h"

#include <string.h>

struct judgement {
    const struct edit *edit; /* NULL to see the unit as it is */
    const struct change *change;
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
    const struct review_hook *hook;
    bool early; /* it has counted on a change that has yet to show */
};

const struct unit *change_unit(const struct change *change, const struct site *site)
{
    const struct device *device = &site->devices[change->device];
    char id[SITE_ID_SIZE];
    if (device->map != change->map || !device->units[change->unit].present)
        return NULL;
    unit_full_id(device, &device->units[change->unit], id, sizeof id);
    return strcmp(id, change->unit_id) == 0 ? &device->units[change->unit] : NULL;
}

static struct judgement judgement_of(const struct edit *edit, const struct change *change,
                                     const struct site *site, const struct review_hook *hook)
{
    const struct device *device = &site->devices[change->device];
    return (struct judgement){edit, change, site, device, change_unit(change, site), hook, false};
}

static const struct change *find_change(const struct judgement *judgement, const struct unit *unit,
                                        const struct point *point)
{
    for (size_t i = 0; judgement->edit && i < judgement->edit->count; i++) {
        const struct change *change = &judgement->edit->changes[i];
        if (change->point == point && change->device == judgement->change->device &&
            &judgement->device->units[change->unit] == unit)
            return change;
    }
    return NULL;
}

/* A change to another unit counts only while its effect is expected and cannot be read instead. */
static bool is_expected(const struct change *change)
{
    return change->ruling == RULING_ALLOWED &&
           (change->outcome == OUTCOME_WAITING || change->outcome == OUTCOME_WATCHING ||
            change->outcome == OUTCOME_ACCEPTED);
}

static bool overlay(void *context, const struct unit *unit, const struct point *point,
                    struct value *out)
{
    struct judgement *judgement = context;
    const struct change *change = find_change(judgement, unit, point);
    if (!change || (unit != judgement->unit && !is_expected(change)))
        return false;
    judgement->early |= unit != judgement->unit && change->outcome == OUTCOME_WATCHING;
    *out = change->wanted;
    return true;
}

static void depend_on(const struct judgement *judgement, const struct unit *unit,
                      const struct point *point)
{
    const struct review_hook *hook = judgement->hook;
    if (hook && point)
        unit_visit_cells(judgement->device, unit, point, hook->visit, hook->context);
}

static void depends(void *context, const struct unit *unit, const struct point *point)
{
    const struct judgement *judgement = context;
    depend_on(judgement, unit, point);
    depend_on(judgement, unit, unit->kind->link_fault); /* which would make the value stale */
    if (judgement->hook && !unit->kind_known && point->kind &&
        unit_face_value(judgement->site, judgement->device, unit, point).has_raw)
        unit_kind_needs(judgement->site, judgement->device, unit, judgement->hook->visit,
                        judgement->hook->context);
}

static enum truth test(struct judgement *judgement, const struct expr *expr)
{
    struct inquiry inquiry = {.site = judgement->site,
                              .device = judgement->device,
                              .overlay = overlay,
                              .depends = depends,
                              .context = judgement};
    return inquiry_test(&inquiry, judgement->unit, expr);
}

static void depend_on_reference(void *context, const struct reference *reference)
{
    const struct judgement *judgement = context;
    if (!reference->relation)
        depend_on(judgement, unit_holder(judgement->device, judgement->unit, reference),
                  reference->point);
}

/* That the unit is there, and can be reached, is part of every ruling and every confirmation. */
static void depend_on_contact(struct judgement *judgement)
{
    const struct unit *unit = judgement->unit;
    const struct review_hook *hook = judgement->hook;
    expr_visit(unit->type->present, depend_on_reference, judgement);
    if (hook && !unit->type->present && unit->type->cell_count)
        hook->visit(hook->context, unit, 0); /* any cell will do for a sign of life */
    depend_on(judgement, unit, unit->kind->link_fault);
    if (unit->parent != SITE_NO_UNIT) {
        const struct unit *parent = &judgement->device->units[unit->parent];
        depend_on(judgement, parent, parent->kind->link_fault);
    }
}

static void depend_on_setting(struct judgement *judgement)
{
    const struct point *point = judgement->change->point;
    const struct unit_type *type = judgement->unit->type;
    /* The user named a number, and the write goes to a slot. */
    if (type->first_from)
        depend_on_reference(
            judgement, &(struct reference){.owner = type->first_owner, .point = type->first_from});
    depend_on(judgement, judgement->unit, point);
    expr_visit(point->blind, depend_on_reference, judgement);
    expr_visit(point->effect, depend_on_reference, judgement);
}

/* Why the unit can be neither written to nor believed; NULL if it can. */
static const char *obstacle(const struct judgement *judgement)
{
    const struct unit *unit = judgement->unit;
    const struct point *point = judgement->change->point;
    if (judgement->site->saved)
        return "this is a saved dump, not a live site";
    if (judgement->device->contradicted)
        return "the device does not answer as its map says, so nothing is written to it; leave out "
               "--map";
    if (judgement->device->state == DEVICE_PAUSED)
        return "another master is on the bus, so nothing is sent and the unit's values are stale";
    if (device_lost(judgement->device))
        return "the device cannot be reached, so the unit's values are stale";
    if (unit_cut_off(judgement->device, unit))
        return "the device has lost contact with this unit, so its values are stale";
    if (!unit->kind_known)
        return "this unit has to be read first, to know its kind; then review the edit again";
    if (!point->writable || (point->kind && point->kind != unit->kind))
        return "this unit has no such setting";
    return NULL;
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

static bool is_unchanged(const struct change *change)
{
    struct value setting;
    return change->point->readback && !change->point->ambiguous &&
           change->old.quality == QUALITY_GOOD &&
           codec_setting_for(change->point, &change->old, &setting) &&
           codec_same(&setting, &change->wanted);
}

static bool is_on(const struct rule *rule, const struct point *point)
{
    for (const struct point **on = rule->on; *on; on++) {
        if (*on == point)
            return true;
    }
    return false;
}

static bool apply_rules(struct judgement *judgement, struct change *change, struct error *error)
{
    const struct kind *kind = judgement->unit->kind;
    bool allowed = true;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        enum truth truth = !is_on(rule, change->point) ? TRUTH_NO
                           : rule->when                ? test(judgement, rule->when)
                                                       : TRUTH_YES;
        if (truth == TRUTH_YES && rule->refuse && allowed)
            allowed = error_set(error, "%s", rule->say);
        else if (truth == TRUTH_YES && !rule->refuse)
            text_join(change->warnings, sizeof change->warnings, "\n", rule->say);
        else if (truth == TRUTH_UNKNOWN && rule->refuse)
            text_append(change->warnings, sizeof change->warnings, "%scannot rule out: %s",
                        change->warnings[0] ? "\n" : "", rule->say);
    }
    return allowed;
}

struct mention {
    const struct judgement *judgement;
    bool found;
};

static void note_other_change(void *context, const struct reference *reference)
{
    struct mention *mention = context;
    const struct judgement *judgement = mention->judgement;
    mention->found |= !reference->relation && reference->point != judgement->change->point &&
                      find_change(judgement, judgement->unit, reference->point);
}

/* A value that the unit has already is asked for all the same, so the unit's other changes may not
 * bring about what would rule it out. Rules that they do not touch cost no reads. */
static bool survives(struct judgement *judgement, struct error *error)
{
    const struct kind *kind = judgement->unit->kind;
    struct judgement before = *judgement;
    before.edit = NULL;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        struct mention mention = {judgement, false};
        if (rule->refuse && is_on(rule, judgement->change->point))
            expr_visit(rule->when, note_other_change, &mention);
        if (mention.found && test(judgement, rule->when) == TRUTH_YES &&
            test(&before, rule->when) == TRUTH_NO)
            return error_set(error, "%s", rule->say);
    }
    return true;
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
        if (!rival || rival == judgement->unit || other->device != change->device ||
            other->point != change->point || !codec_is_on(&other->wanted))
            continue;
        depend_on(judgement, judgement->unit, group);
        depend_on(judgement, rival, group);
        struct value ours = unit_value(judgement->site, judgement->device, judgement->unit, group);
        struct value theirs = unit_value(judgement->site, judgement->device, rival, group);
        if (!value_known(&ours) || !value_known(&theirs) || codec_same(&ours, &theirs))
            return error_set(error, "%s is given this too, and only one unit of a %s can have it",
                             other->unit_id, group->key);
    }
    return true;
}

static void describe_hazard(const struct device *device, struct change *change)
{
    size_t units = 0;
    for (size_t u = 0; u < device->unit_count; u++)
        units += device->units[u].present && device->units[u].type->counted;
    if (change->point->hazard)
        text_copy(change->hazard, sizeof change->hazard, change->point->hazard);
    if (change->point->reaches_all)
        text_append(change->hazard, sizeof change->hazard, "%sThis gateway lists %zu unit%s.",
                    change->hazard[0] ? " " : "", units, text_plural(units));
}

static enum ruling judge(struct judgement *judgement, struct change *change, struct error *error)
{
    if (!judgement->unit) {
        error_set(error, "the device no longer lists this unit");
        return RULING_REFUSED;
    }
    depend_on_contact(judgement);
    depend_on_setting(judgement);
    change->old = unit_value(judgement->site, judgement->device, judgement->unit, change->point);
    const char *why = obstacle(judgement);
    if (why) {
        error_set(error, "%s", why);
        return RULING_REFUSED;
    }
    if (!check_rivals(judgement, error))
        return RULING_REFUSED;
    if (is_unchanged(change))
        return survives(judgement, error) ? RULING_UNCHANGED : RULING_REFUSED;
    if (!check_limits(judgement, change, error) || !apply_rules(judgement, change, error))
        return RULING_REFUSED;
    describe_hazard(judgement->device, change);
    return RULING_ALLOWED;
}

size_t edit_unit_end(const struct edit *edit, size_t first)
{
    size_t end = first;
    while (end < edit->count && edit->changes[end].device == edit->changes[first].device &&
           edit->changes[end].unit == edit->changes[first].unit)
        end++;
    return end;
}

void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct review_hook *hook)
{
    size_t end = edit_unit_end(edit, first);
    bool refused = false;
    for (struct change *change = &edit->changes[first]; change < &edit->changes[end]; change++) {
        struct judgement judgement = judgement_of(edit, change, site, hook);
        struct error error = {""};
        change->warnings[0] = change->hazard[0] = '\0';
        change->ruling = judge(&judgement, change, &error);
        text_copy(change->reason, sizeof change->reason, error.text);
        refused |= change->ruling == RULING_REFUSED;
    }
    for (size_t i = first; refused && i < end; i++) {
        if (edit->changes[i].ruling == RULING_ALLOWED)
            edit->changes[i].ruling = RULING_HELD;
    }
}

bool edit_awaits_another(const struct edit *edit, size_t first, const struct site *site)
{
    bool early = false;
    for (size_t i = first, end = edit_unit_end(edit, first); i < end; i++) {
        struct change trial = edit->changes[i];
        struct judgement judgement = judgement_of(edit, &trial, site, NULL);
        judge(&judgement, &trial, &(struct error){""});
        early |= judgement.early;
    }
    return early;
}

enum truth change_shows(const struct change *change, const struct site *site,
                        const struct review_hook *hook)
{
    struct judgement judgement = judgement_of(NULL, change, site, hook);
    if (!judgement.unit)
        return TRUTH_UNKNOWN;
    depend_on_contact(&judgement);
    depend_on(&judgement, judgement.unit, change->point->effect ? NULL : change->point);
    if (obstacle(&judgement))
        return TRUTH_UNKNOWN;
    if (change->point->effect)
        return test(&judgement, change->point->effect);
    struct value now = unit_value(site, judgement.device, judgement.unit, change->point);
    if (now.quality != QUALITY_GOOD && now.quality != QUALITY_INVALID)
        return TRUTH_UNKNOWN;
    return codec_shows(&change->wanted, &now) ? TRUTH_YES : TRUTH_NO;
}

bool change_can_be_seen(const struct edit *edit, const struct change *change,
                        const struct site *site)
{
    const struct point *point = change->point;
    const struct choice *choice = change->wanted.choice;
    struct judgement judgement = judgement_of(edit, change, site, NULL);
    if (!point->effect && (!point->readback || (choice && !choice->shows[0]) ||
                           (point->blind && test(&judgement, point->blind) == TRUTH_YES)))
        return false;
    /* What shows already would confirm even a write that was ignored. */
    return change_shows(change, site, NULL) == TRUTH_NO;
}
