#include "site/discovery.h"

#include "site/condition.h"

/* Collects the unread cells that a decision depends on. */
struct unread_inputs {
    const struct site *site;
    const struct device *device;
    cell_visitor *visit; /* may be NULL */
    void *context;
    bool any;
};

static void note_input(void *user, const struct unit *unit, const struct point *point)
{
    struct unread_inputs *unread = user;
    if (unit_unchecked_value(unread->site, unread->device, unit, point).quality != QUALITY_UNREAD)
        return;
    unread->any = true;
    if (unread->visit)
        unit_visit_cells(unread->device, unit, point, unread->visit, unread->context);
}

/* If all inputs are read and the result is still unknown, returns TRUTH_NO. */
static enum truth decide(struct unread_inputs *unread, const struct unit *unit,
                         const struct expr *expr)
{
    struct condition_context context = {.site = unread->site,
                                        .device = unread->device,
                                        .depends = note_input,
                                        .user = unread,
                                        .unchecked = true};
    unread->any = false;
    enum truth truth = expr ? condition_test(&context, unit, expr) : TRUTH_YES;
    return truth == TRUTH_UNKNOWN && !unread->any ? TRUTH_NO : truth;
}

/* The lone unit that reports the number of the type's first slot. */
static const struct unit *numbering_unit(const struct device *device, const struct unit_type *type)
{
    return &device->units[device_unit_index(device, type->first_from_type, 0, 0)];
}

int discovery_first_number(const struct site *site, const struct device *device,
                           const struct unit_type *type, int fallback)
{
    if (!type->first_from)
        return type->first;
    struct value first =
        unit_unchecked_value(site, device, numbering_unit(device, type), type->first_from);
    bool usable = value_known(&first) && first.number >= 0 && first.number <= UINT16_MAX;
    return usable ? (int)first.number : fallback;
}

static enum truth decide_presence(struct unread_inputs *unread, const struct unit *unit)
{
    const struct device *device = unread->device;
    const struct unit_type *type = unit->type;
    if (type->parent && !device->units[unit->parent].present)
        return device->units[unit->parent].presence;
    enum truth presence = decide(unread, unit, type->present);
    if (!type->first_from || presence == TRUTH_NO)
        return presence;

    /* A unit cannot be listed until its number is known. */
    unread->any = false;
    note_input(unread, numbering_unit(device, type), type->first_from);
    return unread->any ? TRUTH_UNKNOWN : presence;
}

static const struct kind *decide_kind(struct unread_inputs *unread, const struct unit *unit)
{
    const struct kind *found = unit->type->kinds;
    for (size_t k = 1; k < unit->type->kind_count; k++) {
        enum truth truth = decide(unread, unit, unit->type->kinds[k].when);
        if (truth == TRUTH_YES)
            return found ? &unit->type->kinds[k] : NULL;
        if (truth == TRUTH_UNKNOWN)
            found = NULL;
    }
    return found;
}

enum truth discovery_presence(const struct site *site, const struct device *device,
                              const struct unit *unit, int *number)
{
    enum truth presence =
        decide_presence(&(struct unread_inputs){.site = site, .device = device}, unit);
    if (presence == TRUTH_YES)
        *number = discovery_first_number(site, device, unit->type, unit->type->first) + unit->slot;
    return presence;
}

const struct kind *discovery_kind(const struct site *site, const struct device *device,
                                  const struct unit *unit)
{
    return decide_kind(&(struct unread_inputs){.site = site, .device = device}, unit);
}

void discovery_presence_cells(const struct site *site, const struct device *device,
                              const struct unit *unit, cell_visitor *visit, void *context)
{
    decide_presence(&(struct unread_inputs){site, device, visit, context, false}, unit);
}

void discovery_kind_cells(const struct site *site, const struct device *device,
                          const struct unit *unit, cell_visitor *visit, void *context)
{
    decide_kind(&(struct unread_inputs){site, device, visit, context, false}, unit);
}
