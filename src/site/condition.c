/* Judges a map's conditions on a device, following relations from unit to unit, and if asked to the
 * other gateway of a pair. */
#include "site/reading.h"

/* One test of a condition, on one unit. */
struct question {
    const struct condition_context *inquiry;
    const struct unit *unit;
};

static struct value ask(const struct condition_context *inquiry, const struct unit *unit,
                        const struct point *point, bool old)
{
    struct value value;
    if (inquiry->overlay && inquiry->overlay(inquiry->context, unit, point, old, &value))
        return value;
    if (inquiry->depends)
        inquiry->depends(inquiry->context, unit, point);
    return (inquiry->unchecked ? unit_unchecked_value : unit_value)(
        inquiry->site, site_device_of(inquiry->site, unit), unit, point);
}

/* The other gateway of a pair if the inquiry covers it, or NULL. */
static const struct device *second_gateway(const struct condition_context *inquiry)
{
    const struct device *device = inquiry->device;
    return inquiry->both_gateways && device->paired ? &inquiry->site->devices[device->partner]
                                                    : NULL;
}

/* These two return the related unit. Without one, *doubt says why that is not certain, if so. */
static const struct unit *find_numbered(const struct condition_context *inquiry,
                                        const struct unit *unit, const struct relation *relation,
                                        enum quality *doubt)
{
    const struct unit_type *type = relation->target->type;
    const struct unit *units =
        &inquiry->device->units[device_unit_index(inquiry->device, type, 0, 0)];
    struct value number = ask(inquiry, unit, relation->number, false);
    for (int slot = 0; value_known(&number) && slot < type_slots(type); slot++) {
        if (units[slot].present && units[slot].number == number.number)
            return &units[slot];
    }
    *doubt = number.quality == QUALITY_UNREAD ? QUALITY_UNREAD : QUALITY_INVALID;
    return NULL;
}

static void ask_reference(void *context, const struct reference *reference)
{
    const struct question *question = context;
    const struct device *device = site_device_of(question->inquiry->site, question->unit);
    ask(question->inquiry, reference_unit(device, question->unit, reference), reference->point,
        true);
}

/* The first unit with the flag is the one. So the result also rests on every earlier slot, which
 * may have got a unit or the flag since it was read. */
static void depend_on_passed(const struct condition_context *inquiry, const struct unit *other,
                             const struct relation *relation)
{
    if (!inquiry->depends)
        return;
    if (other->present)
        ask(inquiry, other, relation->flag, true);
    else
        expr_visit(other->type->present, ask_reference, &(struct question){inquiry, other});
}

/* A search for the unit that has a relation's flag, in the same group as `unit`. */
struct search {
    const struct unit *unit;
    const struct relation *relation;
    struct value group;
    const struct unit *found;
    enum quality doubt;
};

static void search_device(const struct condition_context *inquiry, const struct device *device,
                          struct search *search)
{
    const struct relation *relation = search->relation;
    const struct unit *unit = search->unit;
    const struct unit *units =
        &device->units[device_unit_index(device, unit->type, 0, unit->outer)];
    for (const struct unit *other = units; other < units + type_slots(unit->type); other++) {
        if (!other->present && !search->found)
            depend_on_passed(inquiry, other, relation);
        if (other == unit || !other->present ||
            (other->kind_known && other->kind != relation->target))
            continue;
        struct value flag = unit_unchecked_value(inquiry->site, device, other, relation->flag);
        struct value theirs = unit_unchecked_value(inquiry->site, device, other, relation->same);
        if (theirs.quality != QUALITY_UNREAD && !codec_same(&search->group, &theirs))
            continue;
        bool raised = inquiry->overlay &&
                      inquiry->overlay(inquiry->context, other, relation->flag, false, &flag);
        if (flag.quality != QUALITY_UNREAD && !codec_is_on(&flag)) {
            if (!search->found)
                depend_on_passed(inquiry, other, relation);
            continue;
        }
        ask(inquiry, other, relation->flag, true);
        if (flag.quality != QUALITY_UNREAD)
            ask(inquiry, other, relation->same, true);
        if (flag.quality == QUALITY_UNREAD || theirs.quality == QUALITY_UNREAD)
            search->doubt = QUALITY_UNREAD;
        else if (raised || !search->found)
            search->found = other;
    }
}

static const struct unit *find_flagged(const struct condition_context *inquiry,
                                       const struct unit *unit, const struct relation *relation,
                                       enum quality *doubt)
{
    struct search search = {unit, relation, ask(inquiry, unit, relation->same, false),
                            .doubt = QUALITY_GOOD};
    if (!value_known(&search.group)) {
        *doubt = search.group.quality;
        return NULL;
    }
    search_device(inquiry, inquiry->device, &search);
    const struct device *second = second_gateway(inquiry);
    bool comparable = second && second->map == inquiry->device->map;
    if (comparable)
        search_device(inquiry, second, &search);
    *doubt = second && (!comparable || device_lost(second)) ? QUALITY_UNREAD : search.doubt;
    return search.found;
}

static const struct unit *find_related(const struct condition_context *inquiry,
                                       const struct unit *unit, const struct relation *relation,
                                       enum quality *doubt)
{
    return (relation->number ? find_numbered : find_flagged)(inquiry, unit, relation, doubt);
}

const struct unit *condition_related_unit(const struct condition_context *inquiry,
                                          const struct unit *unit, const struct relation *relation)
{
    enum quality doubt;
    return find_related(inquiry, unit, relation, &doubt);
}

/* An alarm of one gateway, such as its fire input, holds for the whole site of a pair. */
static void add_second_alarm(const struct condition_context *inquiry, const struct unit *unit,
                             const struct point *point, struct value *value)
{
    const struct device *second = second_gateway(inquiry);
    if (!second || !point->severity || unit->type->count || codec_is_alarm(point, value))
        return;
    struct value theirs = {.quality = QUALITY_UNREAD};
    if (second->map == inquiry->device->map)
        theirs = ask(inquiry, &second->units[unit - inquiry->device->units], point, false);
    if (codec_is_alarm(point, &theirs) || theirs.quality != QUALITY_GOOD)
        *value = theirs;
}

static bool fetch(void *context, const struct reference *reference, struct value *out)
{
    const struct question *question = context;
    const struct condition_context *inquiry = question->inquiry;
    const struct relation *relation = reference->relation;
    const struct unit *unit = reference_unit(inquiry->device, question->unit, reference);
    enum quality doubt = QUALITY_GOOD;
    if (relation)
        unit = find_related(inquiry, unit, relation, &doubt);
    if (!unit) {
        *out = (struct value){.quality = doubt};
        return doubt != QUALITY_GOOD;
    }
    *out = ask(inquiry, unit, reference->point, reference->old);
    add_second_alarm(inquiry, unit, reference->point, out);
    return reference->point->readable || out->quality == QUALITY_GOOD;
}

enum truth condition_test(const struct condition_context *inquiry, const struct unit *unit,
                          const struct expr *expr)
{
    struct question question = {inquiry, unit};
    return expr_test(expr, &(struct expr_scope){fetch, &question, unit->slot});
}

const struct unit *unit_owner(const struct site *site, const struct device *device,
                              const struct unit *unit)
{
    if (unit->parent != SITE_NO_UNIT)
        return &device->units[unit->parent];
    struct condition_context inquiry = {.site = site, .device = device};
    enum quality doubt;
    for (size_t i = 0; i < unit->type->relation_count; i++) {
        if (unit->type->relations[i].number)
            return find_numbered(&inquiry, unit, &unit->type->relations[i], &doubt);
    }
    return NULL;
}
