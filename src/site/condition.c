#include "site/condition.h"

static struct value get_value(const struct condition_context *context, const struct unit *unit,
                              const struct point *point, bool old)
{
    struct value value;
    if (context->override && context->override(context->user, unit, point, old, &value))
        return value;
    if (context->depends)
        context->depends(context->user, unit, point);
    return (context->unchecked ? unit_unchecked_value : unit_value)(
        context->site, site_device_of(context->site, unit), unit, point);
}

/* The other gateway of a pair if the context includes it, or NULL. */
static const struct device *second_gateway(const struct condition_context *context)
{
    const struct device *device = context->device;
    return context->both_gateways && device->paired ? &context->site->devices[device->partner]
                                                    : NULL;
}

/* find_numbered() and find_flagged() return the related unit. If they return NULL, *quality is
 * QUALITY_GOOD when there certainly is none, and otherwise says why that is not known. */
static const struct unit *find_numbered(const struct condition_context *context,
                                        const struct unit *unit, const struct relation *relation,
                                        enum quality *quality)
{
    const struct unit_type *type = relation->target->type;
    const struct unit *units =
        &context->device->units[device_unit_index(context->device, type, 0, 0)];
    struct value number = get_value(context, unit, relation->number, false);
    for (int slot = 0; value_known(&number) && slot < type_slots(type); slot++) {
        if (units[slot].present && units[slot].number == number.number)
            return &units[slot];
    }
    *quality = number.quality == QUALITY_UNREAD ? QUALITY_UNREAD : QUALITY_INVALID;
    return NULL;
}

static void get_reference(void *user, const struct reference *reference)
{
    const struct condition_subject *subject = user;
    const struct device *device = site_device_of(subject->context->site, subject->unit);
    get_value(subject->context, reference_unit(device, subject->unit, reference), reference->point,
              true);
}

/* The search returns the first unit that has the flag. So its result also depends on every earlier
 * slot, which may have gained a unit or the flag since it was read. */
static void depend_on_skipped(const struct condition_context *context, const struct unit *other,
                              const struct relation *relation)
{
    if (!context->depends)
        return;
    if (other->present)
        get_value(context, other, relation->flag, true);
    else
        expr_visit(other->type->present, get_reference,
                   &(struct condition_subject){context, other});
}

/* A search for the unit that has a relation's flag, in the same group as `unit`. */
struct flag_search {
    const struct unit *unit;
    const struct relation *relation;
    struct value group;
    const struct unit *found;
    enum quality quality;
};

static void search_device(const struct condition_context *context, const struct device *device,
                          struct flag_search *search)
{
    const struct relation *relation = search->relation;
    const struct unit *unit = search->unit;
    const struct unit *units =
        &device->units[device_unit_index(device, unit->type, 0, unit->parent_slot)];
    for (const struct unit *other = units; other < units + type_slots(unit->type); other++) {
        if (!other->present && !search->found)
            depend_on_skipped(context, other, relation);
        if (other == unit || !other->present ||
            (other->kind_known && other->kind != relation->target))
            continue;
        struct value flag = unit_unchecked_value(context->site, device, other, relation->flag);
        struct value theirs = unit_unchecked_value(context->site, device, other, relation->same);
        if (theirs.quality != QUALITY_UNREAD && !codec_same(&search->group, &theirs))
            continue;
        bool overridden = context->override &&
                          context->override(context->user, other, relation->flag, false, &flag);
        if (flag.quality != QUALITY_UNREAD && !codec_is_on(&flag)) {
            if (!search->found)
                depend_on_skipped(context, other, relation);
            continue;
        }
        get_value(context, other, relation->flag, true);
        if (flag.quality != QUALITY_UNREAD)
            get_value(context, other, relation->same, true);
        if (flag.quality == QUALITY_UNREAD || theirs.quality == QUALITY_UNREAD)
            search->quality = QUALITY_UNREAD;
        else if (overridden || !search->found)
            search->found = other;
    }
}

static const struct unit *find_flagged(const struct condition_context *context,
                                       const struct unit *unit, const struct relation *relation,
                                       enum quality *quality)
{
    struct flag_search search = {unit, relation, get_value(context, unit, relation->same, false),
                                 .quality = QUALITY_GOOD};
    if (!value_known(&search.group)) {
        *quality = search.group.quality;
        return NULL;
    }
    search_device(context, context->device, &search);
    const struct device *second = second_gateway(context);
    bool comparable = second && second->map == context->device->map;
    if (comparable)
        search_device(context, second, &search);
    *quality = second && (!comparable || device_lost(second)) ? QUALITY_UNREAD : search.quality;
    return search.found;
}

static const struct unit *find_related(const struct condition_context *context,
                                       const struct unit *unit, const struct relation *relation,
                                       enum quality *quality)
{
    return (relation->number ? find_numbered : find_flagged)(context, unit, relation, quality);
}

const struct unit *condition_related_unit(const struct condition_context *context,
                                          const struct unit *unit, const struct relation *relation)
{
    enum quality quality;
    return find_related(context, unit, relation, &quality);
}

/* A gateway's own alarm, such as its fire input, applies to the units of both gateways of a
 * pair. */
static void add_second_alarm(const struct condition_context *context, const struct unit *unit,
                             const struct point *point, struct value *value)
{
    const struct device *second = second_gateway(context);
    if (!second || !point->severity || unit->type->count || codec_is_alarm(point, value))
        return;
    struct value theirs = {.quality = QUALITY_UNREAD};
    if (second->map == context->device->map)
        theirs = get_value(context, &second->units[unit - context->device->units], point, false);
    if (codec_is_alarm(point, &theirs) || theirs.quality != QUALITY_GOOD)
        *value = theirs;
}

static bool fetch(void *user, const struct reference *reference, struct value *out)
{
    const struct condition_subject *subject = user;
    const struct condition_context *context = subject->context;
    const struct relation *relation = reference->relation;
    const struct unit *unit = reference_unit(context->device, subject->unit, reference);
    enum quality quality = QUALITY_GOOD;
    if (relation)
        unit = find_related(context, unit, relation, &quality);
    if (!unit) {
        *out = (struct value){.quality = quality};
        return quality != QUALITY_GOOD;
    }
    *out = get_value(context, unit, reference->point, reference->old);
    add_second_alarm(context, unit, reference->point, out);
    return reference->point->readable || out->quality == QUALITY_GOOD;
}

struct expr_scope condition_scope(struct condition_subject *subject)
{
    return (struct expr_scope){.fetch = fetch, .context = subject, .slot = subject->unit->slot};
}

enum truth condition_test(const struct condition_context *context, const struct unit *unit,
                          const struct expr *expr)
{
    struct condition_subject subject = {context, unit};
    struct expr_scope scope = condition_scope(&subject);
    return expr_test(expr, &scope);
}

struct value unit_trusted_value(const struct site *site, const struct device *device,
                                const struct unit *unit, const struct point *point)
{
    struct value value = unit_value(site, device, unit, point);
    if (point->suspect_when && value_known(&value) &&
        condition_test(
            &(struct condition_context){.site = site, .device = device, .unchecked = true}, unit,
            point->suspect_when) == TRUTH_YES) {
        value.quality = QUALITY_INVALID;
        value.choice = NULL;
        value.why = "sensor fault";
    }
    return value;
}

const struct unit *unit_owner(const struct site *site, const struct device *device,
                              const struct unit *unit)
{
    if (unit->parent != SITE_NO_UNIT)
        return &device->units[unit->parent];
    struct condition_context context = {.site = site, .device = device};
    const struct relation *relation = type_owner_relation(unit->type);
    return relation ? condition_related_unit(&context, unit, relation) : NULL;
}
