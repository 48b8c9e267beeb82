#include "edit/judgement.h"

#include "site/condition.h"
#include "site/discovery.h"

struct judgement judgement_of(const struct edit *edit, const struct change *change,
                              const struct site *site, const struct review_hook *hook)
{
    return (struct judgement){.edit = edit,
                              .change = change,
                              .site = site,
                              .device = &site->devices[change->device],
                              .unit = change_unit(change, site),
                              .hook = hook};
}

const struct change *judgement_find(const struct judgement *judgement, const struct unit *unit,
                                    const struct point *point)
{
    for (size_t i = 0; judgement->edit && i < judgement->edit->count; i++) {
        const struct change *change = &judgement->edit->changes[i];
        const struct device *device = &judgement->site->devices[change->device];
        if (change->point == point && change->map == device->map &&
            &device->units[change->unit] == unit)
            return change;
    }
    return NULL;
}

static bool is_ignored(const struct judgement *judgement, const struct change *change)
{
    for (const struct change **ignored = judgement->ignored; ignored && *ignored; ignored++) {
        if (*ignored == change)
            return true;
    }
    return false;
}

/* A change stands in for the reading only while its effect is expected and cannot be read. */
static bool is_expected(const struct change *change, bool own)
{
    return (own || change->ruling == RULING_ALLOWED) &&
           (change_is_pending(change) || change->outcome == OUTCOME_ACCEPTED);
}

static bool overlay(void *context, const struct unit *unit, const struct point *point, bool old,
                    struct value *out)
{
    struct judgement *judgement = context;
    const struct change *change = judgement_find(judgement, unit, point);
    bool own = unit == judgement->unit;
    if (!change)
        return false;
    /* Until a change is sent, the reading is the old value. */
    bool before = old || is_ignored(judgement, change);
    if (before ? !own || !change_was_sent(change) : !is_expected(change, own))
        return false;
    judgement->early |= !own && change < judgement->change && change_is_pending(change);
    *out = before ? change->old : change->wanted;
    return true;
}

void judgement_needs(const struct judgement *judgement, const struct unit *unit,
                     const struct point *point)
{
    const struct review_hook *hook = judgement->hook;
    if (hook && point)
        unit_visit_cells(site_device_of(judgement->site, unit), unit, point, hook->visit,
                         hook->context);
}

static void depends(void *context, const struct unit *unit, const struct point *point)
{
    const struct judgement *judgement = context;
    const struct device *device = site_device_of(judgement->site, unit);
    judgement_needs(judgement, unit, point);
    judgement_needs(judgement, unit, unit->kind->link_fault); /* which would make the value stale */
    /* A zero means "off" or "no value", whatever the kind. */
    if (judgement->hook && !unit->kind_known && point->kind &&
        unit_unchecked_value(judgement->site, device, unit, point).raw)
        discovery_kind_cells(judgement->site, device, unit, judgement->hook->visit,
                             judgement->hook->context);
}

static struct condition_context inquiry_of(struct judgement *judgement)
{
    return (struct condition_context){.site = judgement->site,
                                      .device = judgement->device,
                                      .override = overlay,
                                      .depends = depends,
                                      .user = judgement,
                                      .both_gateways = true};
}

enum truth judgement_test(struct judgement *judgement, const struct expr *expr)
{
    struct condition_context inquiry = inquiry_of(judgement);
    return condition_test(&inquiry, judgement->unit, expr);
}

const struct unit *judgement_related(struct judgement *judgement, const struct relation *relation)
{
    struct condition_context inquiry = inquiry_of(judgement);
    return condition_related_unit(&inquiry, judgement->unit, relation);
}

static void need_reference(void *context, const struct reference *reference)
{
    const struct judgement *judgement = context;
    if (!reference->relation)
        judgement_needs(judgement, reference_unit(judgement->device, judgement->unit, reference),
                        reference->point);
}

void judgement_needs_all(struct judgement *judgement, const struct expr *expr)
{
    expr_visit(expr, need_reference, judgement);
}

void judgement_needs_contact(struct judgement *judgement)
{
    const struct unit *unit = judgement->unit;
    const struct review_hook *hook = judgement->hook;
    judgement_needs_all(judgement, unit->type->present);
    if (hook && !unit->type->present && unit->type->cell_count)
        hook->visit(hook->context, unit, 0); /* any cell will do for a sign of life */
    judgement_needs(judgement, unit, unit->kind->link_fault);
    if (unit->parent != SITE_NO_UNIT) {
        const struct unit *parent = &judgement->device->units[unit->parent];
        judgement_needs(judgement, parent, parent->kind->link_fault);
    }
}

const char *judgement_obstacle(const struct judgement *judgement)
{
    const struct unit *unit = judgement->unit;
    const struct point *point = judgement->change->point;
    if (!judgement->site->features.live)
        return "this is a saved file, not a live site";
    if (judgement->device->contradicted)
        return "the device does not answer as its map says, so nothing is written to it; leave out "
               "--map";
    if (judgement->device->state == DEVICE_PAUSED)
        return "another master is on the bus, so nothing is sent and the unit's values are stale";
    if (device_lost(judgement->device))
        return "the device cannot be reached, so the unit's values are stale";
    if (unit_unreachable(judgement->device, unit))
        return "the device has lost contact with this unit, so its values are stale";
    if (!unit->kind_known)
        return "this unit has to be read first, to know its kind; then review the edit again";
    if (!point->writable || (point->kind && point->kind != unit->kind))
        return "this unit has no such setting";
    return NULL;
}
