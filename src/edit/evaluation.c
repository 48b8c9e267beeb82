#include "edit/evaluation.h"

#include "site/condition.h"
#include "site/discovery.h"

struct change_evaluation evaluation_for(const struct edit *edit, const struct change *change,
                                        const struct site *site, const struct dependency_hook *hook)
{
    return (struct change_evaluation){.edit = edit,
                                      .change = change,
                                      .site = site,
                                      .device = &site->devices[change->device],
                                      .unit = change_unit(change, site),
                                      .hook = hook};
}

const struct change *evaluation_find_change(const struct change_evaluation *eval,
                                            const struct unit *unit, const struct point *point)
{
    for (size_t i = 0; eval->edit && i < eval->edit->count; i++) {
        const struct change *change = &eval->edit->changes[i];
        const struct device *device = &eval->site->devices[change->device];
        if (change->point == point && change->map == device->map &&
            &device->units[change->unit] == unit)
            return change;
    }
    return NULL;
}

static bool is_ignored(const struct change_evaluation *eval, const struct change *change)
{
    for (const struct change **ignored = eval->ignored; ignored && *ignored; ignored++) {
        if (*ignored == change)
            return true;
    }
    return false;
}

/* A change's wanted value replaces the reading only while the change is expected to take effect and
 * that effect cannot be read yet. */
static bool replaces_reading(const struct change *change, bool same_unit)
{
    return (same_unit || change->review_result == REVIEW_ALLOWED) &&
           (change_is_pending(change) || change->outcome == OUTCOME_ACCEPTED);
}

/* The `override` callback of a struct condition_context. */
static bool override_reading(void *context, const struct unit *unit, const struct point *point,
                             bool old, struct value *out)
{
    struct change_evaluation *eval = context;
    const struct change *change = evaluation_find_change(eval, unit, point);
    bool same_unit = unit == eval->unit;
    if (!change)
        return false;
    /* Until a change is sent, the reading is still the old value and needs no override. */
    bool use_old = old || is_ignored(eval, change);
    if (use_old ? !same_unit || !change_was_sent(change) : !replaces_reading(change, same_unit))
        return false;
    eval->uses_pending_change |= !same_unit && change < eval->change && change_is_pending(change);
    *out = use_old ? change->old : change->wanted;
    return true;
}

void evaluation_need_point(const struct change_evaluation *eval, const struct unit *unit,
                           const struct point *point)
{
    const struct dependency_hook *hook = eval->hook;
    if (hook && point)
        unit_visit_cells(site_device_of(eval->site, unit), unit, point, hook->visit, hook->context);
}

/* The `depends` callback of a struct condition_context. */
static void need_condition_input(void *context, const struct unit *unit, const struct point *point)
{
    const struct change_evaluation *eval = context;
    const struct device *device = site_device_of(eval->site, unit);
    evaluation_need_point(eval, unit, point);
    /* A link fault makes the value stale. */
    evaluation_need_point(eval, unit, unit->kind->link_fault);
    /* A raw zero means "off" or "no value" for every kind of unit, so the unit's kind is needed
     * only if the raw value is not zero. */
    if (eval->hook && !unit->kind_known && point->kind &&
        unit_unchecked_value(eval->site, device, unit, point).raw)
        discovery_kind_cells(eval->site, device, unit, eval->hook->visit, eval->hook->context);
}

static struct condition_context condition_context_for(struct change_evaluation *eval)
{
    return (struct condition_context){.site = eval->site,
                                      .device = eval->device,
                                      .override = override_reading,
                                      .depends = need_condition_input,
                                      .user = eval,
                                      .both_gateways = true};
}

enum truth evaluation_test(struct change_evaluation *eval, const struct expr *expr)
{
    struct condition_context context = condition_context_for(eval);
    return condition_test(&context, eval->unit, expr);
}

const struct unit *evaluation_related_unit(struct change_evaluation *eval,
                                           const struct relation *relation)
{
    struct condition_context context = condition_context_for(eval);
    return condition_related_unit(&context, eval->unit, relation);
}

static void need_reference(void *context, const struct reference *reference)
{
    const struct change_evaluation *eval = context;
    if (!reference->relation)
        evaluation_need_point(eval, reference_unit(eval->device, eval->unit, reference),
                              reference->point);
}

void evaluation_need_condition(struct change_evaluation *eval, const struct expr *expr)
{
    expr_visit(expr, need_reference, eval);
}

void evaluation_need_reachability(struct change_evaluation *eval)
{
    const struct unit *unit = eval->unit;
    const struct dependency_hook *hook = eval->hook;
    evaluation_need_condition(eval, unit->type->present);
    /* Without a presence condition, reading any one cell shows that the device answers. */
    if (hook && !unit->type->present && unit->type->cell_count)
        hook->visit(hook->context, unit, 0);
    evaluation_need_point(eval, unit, unit->kind->link_fault);
    if (unit->parent != SITE_NO_UNIT) {
        const struct unit *parent = &eval->device->units[unit->parent];
        evaluation_need_point(eval, parent, parent->kind->link_fault);
    }
}

const char *evaluation_unit_problem(const struct change_evaluation *eval)
{
    const struct unit *unit = eval->unit;
    const struct point *point = eval->change->point;
    if (!eval->site->features.live)
        return "this is a saved file, not a live site";
    if (eval->device->contradicted)
        return "the device does not answer as its map says, so nothing is written to it; leave out "
               "--map";
    if (eval->device->state == DEVICE_PAUSED)
        return "another master is on the bus, so nothing is sent and the unit's values are stale";
    if (device_lost(eval->device))
        return "the device cannot be reached, so the unit's values are stale";
    if (unit_unreachable(eval->device, unit))
        return "the device has lost contact with this unit, so its values are stale";
    if (!unit->kind_known)
        return "this unit has to be read first, to know its kind; then review the edit again";
    if (!point->writable || (point->kind && point->kind != unit->kind))
        return "this unit has no such setting";
    return NULL;
}
