/* Decides from the cells which slots hold a unit, its number, and its kind. */
#include "site/update.h"

#include "site/missing.h"

#include <stdlib.h>

/* The unread cells behind a decision. */
struct needs {
    const struct site *site;
    const struct device *device;
    cell_visitor *visit; /* may be NULL */
    void *context;
    bool unread;
};

static void note_need(void *context, const struct unit *unit, const struct point *point)
{
    struct needs *needs = context;
    if (unit_unchecked_value(needs->site, needs->device, unit, point).quality != QUALITY_UNREAD)
        return;
    needs->unread = true;
    if (needs->visit)
        unit_visit_cells(needs->device, unit, point, needs->visit, needs->context);
}

/* What is still undecided when everything has been read is not so. */
static enum truth decide(struct needs *needs, const struct unit *unit, const struct expr *expr)
{
    struct condition_context inquiry = {.site = needs->site,
                                        .device = needs->device,
                                        .depends = note_need,
                                        .context = needs,
                                        .unchecked = true};
    needs->unread = false;
    enum truth truth = expr ? condition_test(&inquiry, unit, expr) : TRUTH_YES;
    return truth == TRUTH_UNKNOWN && !needs->unread ? TRUTH_NO : truth;
}

static enum truth decide_presence(struct needs *needs, const struct unit *unit, int *number)
{
    const struct device *device = needs->device;
    const struct unit_type *type = unit->type;
    if (type->parent && !device->units[unit->parent].present)
        return device->units[unit->parent].presence;
    enum truth presence = decide(needs, unit, type->present);

    *number = type->first + unit->slot;
    if (type->first_from && presence != TRUTH_NO) {
        const struct unit *owner =
            &device->units[device_unit_index(device, type->first_from_type, 0, 0)];
        struct value first = unit_unchecked_value(needs->site, device, owner, type->first_from);
        note_need(needs, owner, type->first_from);
        if (first.quality == QUALITY_UNREAD)
            return TRUTH_UNKNOWN;
        if (value_known(&first) && first.number >= 0 && first.number <= UINT16_MAX)
            *number = (int)first.number + unit->slot;
    }
    return presence;
}

/* NULL while it is undecided. */
static const struct kind *decide_kind(struct needs *needs, const struct unit *unit)
{
    const struct kind *found = unit->type->kinds;
    for (size_t k = 1; k < unit->type->kind_count; k++) {
        enum truth truth = decide(needs, unit, unit->type->kinds[k].when);
        if (truth == TRUTH_YES)
            return found ? &unit->type->kinds[k] : NULL;
        if (truth == TRUTH_UNKNOWN)
            found = NULL;
    }
    return found;
}

void discovery_presence_cells(const struct site *site, const struct device *device,
                              const struct unit *unit, cell_visitor *visit, void *context)
{
    int number;
    decide_presence(&(struct needs){site, device, visit, context, false}, unit, &number);
}

void discovery_kind_cells(const struct site *site, const struct device *device,
                          const struct unit *unit, cell_visitor *visit, void *context)
{
    decide_kind(&(struct needs){site, device, visit, context, false}, unit);
}

void unit_set_kind(const struct device *device, struct unit *unit, const struct kind *kind)
{
    unit->kind = kind;
    kind_unit_id(kind, unit->number, unit->type->parent ? device->units[unit->parent].number : 0,
                 unit->id, sizeof unit->id);
}

void unit_appear(const struct site *site, const struct device *device, struct unit *unit,
                 int number)
{
    unit->present = true;
    unit->presence = TRUTH_YES;
    unit->number = number;
    unit->kind = unit->type->kinds;
    unit->kind_known = unit->type->kind_count == 1;
    unit->name[0] = '\0';
    unit->heat_recovery = false;
    names_apply(site->names, device, unit);
    unit->kind_stated = unit->kind_known;
    unit_set_kind(device, unit, unit->kind);
}

static void vanish(struct site *site, const struct device *device, struct unit *unit)
{
    unit->present = unit->suspect = unit->read_twice = false;
    unit_release_changes(site, device, unit);
    unit->severity = SEVERITY_NONE;
    free(unit->trend);
    unit->trend = NULL;
    for (size_t i = 0; i < unit->type->cell_count; i++) {
        if (!unit->type->cells[i].presence)
            unit->cells[i] = (struct cell){0};
    }
}

/* A unit whose parent has gone too, or whose twin is still listed, needs no word of its own. */
static void report_leaving(struct site *site, const struct device *device, struct unit *unit,
                           enum truth presence)
{
    bool own_news =
        !unit->twin && (unit->parent == SITE_NO_UNIT || device->units[unit->parent].present);
    bool fault = type_affects_health(unit->type);
    if (unit->present && own_news)
        site_add_event(site, device, unit, EVENT_LOST, fault ? SEVERITY_FAULT : SEVERITY_NOTICE,
                       MISSING_EVENT);
    unit->left = own_news && presence == TRUTH_UNKNOWN;
    if (own_news && fault && presence == TRUTH_NO)
        missing_add_unit(site, device, unit);
}

/* Returns whether the unit came or went. */
static bool update_presence(struct site *site, struct device *device, struct unit *unit)
{
    int number = unit->number;
    enum truth before = unit->presence;
    enum truth presence =
        decide_presence(&(struct needs){.site = site, .device = device}, unit, &number);
    if (presence == before && (!unit->present || number == unit->number))
        return false;

    bool replaced = presence == TRUTH_YES && number != unit->number;
    if (unit->present || unit->left)
        report_leaving(site, device, unit, replaced ? TRUTH_NO : presence);
    if (unit->present)
        vanish(site, device, unit);
    if (replaced)
        unit_drop_alarms(device, unit);
    unit->presence = presence;
    if (presence == TRUTH_YES) {
        unit_appear(site, device, unit, number);
        unit->newcomer = before != TRUTH_UNKNOWN;
        struct error error;
        if (!names_check_kind(site->names, device, unit, &error))
            site_add_event(site, device, unit, EVENT_RAISED, SEVERITY_NOTICE, error.text);
    }
    return true;
}

static bool update_kind(struct site *site, const struct device *device, struct unit *unit)
{
    const struct kind *kind =
        unit->kind_stated ? unit->kind
                          : decide_kind(&(struct needs){.site = site, .device = device}, unit);
    bool changed = kind && (!unit->kind_known || kind != unit->kind);
    if (changed) {
        unit->kind_known = true;
        unit_set_kind(device, unit, kind);
        free(unit->trend);
        unit->trend = NULL;
    }
    if (unit->newcomer && unit->kind_known) {
        unit->newcomer = false;
        if (!unit->twin)
            site_add_event(site, device, unit, EVENT_BACK, SEVERITY_NONE, "Listed by the device");
    }
    return changed;
}

bool device_discover(struct site *site, struct device *device)
{
    bool changed = false;
    for (struct unit *unit = device->units; unit && unit < device->units + device->unit_count;
         unit++) {
        changed |= update_presence(site, device, unit);
        if (unit->present)
            changed |= update_kind(site, device, unit);
        if (unit->held && unit->seen_since)
            unit_release_changes(site, device, unit);
    }
    if (changed)
        missing_update(site);
    return changed;
}
