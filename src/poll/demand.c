#include "poll/demand.h"

#include "site/names.h"
#include "site/pair.h"
#include "site/update.h"
#include "site/verdict.h"

#include <stdlib.h>
#include <string.h>

/* A one-shot command gives a cell up after this many failures on a device that is alive. */
#define MOST_ATTEMPTS 3
#define NOT_WANTED TIER_COUNT

struct collector {
    const struct demand *demand;
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
    enum tier tier;  /* of the cells being visited */
    size_t *offsets; /* of each unit's cells in `tiers` */
    uint8_t *tiers;  /* of every cell of the device */
    struct wants *selected;
};

struct want want_of(const struct device *device, const struct unit *unit, size_t cell)
{
    const struct cell_place *place = &unit->type->cells[cell];
    return (struct want){.address = place_address(place->place, unit->slot, unit->outer),
                         .unit = (uint32_t)(unit - device->units),
                         .cell = cell & 0x3FFFFFFF,
                         .joined = place->joined};
}

static void want_cell(void *context, const struct unit *unit, size_t cell)
{
    const struct collector *collector = context;
    uint8_t *tier = &collector->tiers[collector->offsets[unit - collector->device->units] + cell];
    if (collector->tier == TIER_SELECTED)
        wants_add(collector->selected, want_of(collector->device, unit, cell));
    else if (collector->tier < *tier)
        *tier = (uint8_t)collector->tier;
}

static void want_point(struct collector *collector, const struct unit *unit,
                       const struct point *point, enum tier tier)
{
    collector->tier = tier;
    if (point && tier != NOT_WANTED)
        unit_visit_cells(collector->device, unit, point, want_cell, collector);
}

static void want_reference(void *context, const struct reference *reference)
{
    struct collector *collector = context;
    want_point(collector, reference_unit(collector->device, collector->unit, reference),
               reference->point, collector->tier);
}

/* With `inner`: whether any id is that of a unit within another. */
static bool is_asked_for(const struct collector *collector, const struct unit *unit, bool inner)
{
    const char *const *only = collector->demand->plan->only;
    for (size_t i = 0; only && only[i]; i++) {
        struct unit_id id;
        if (unit_id_parse(only[i], &id) &&
            (inner ? id.inner >= 0 : unit_id_matches(&id, collector->device, unit)))
            return true;
    }
    return !only;
}

/* `matters` says that the type's units bear on the verdict. */
static void want_presence(struct collector *collector, const struct unit *unit, bool matters)
{
    const struct poll_plan *plan = collector->demand->plan;
    if (unit->parent != SITE_NO_UNIT && !collector->device->units[unit->parent].present)
        return;
    if (unit->presence == TRUTH_UNKNOWN &&
        (matters || plan->depth == POLL_UNITS ||
         (plan->depth == POLL_EVERYTHING && is_asked_for(collector, unit, true)))) {
        collector->tier = matters ? TIER_DISCOVERY : TIER_VALUES;
        discovery_presence_cells(collector->site, collector->device, unit, want_cell, collector);
    }
    collector->unit = unit;
    if (!unit->slot && !unit->outer) {
        collector->tier = plan->once ? TIER_DISCOVERY : TIER_FAULTS;
        expr_visit(unit->type->overflow, want_reference, collector);
    }
    if (!plan->once) {
        collector->tier = matters ? TIER_FAULTS : TIER_CONSTANTS;
        expr_visit(unit->type->present, want_reference, collector);
    }
}

static enum tier alarm_tier(const struct demand *demand, const struct unit *unit,
                            const struct point *point)
{
    const struct poll_plan *plan = demand->plan;
    bool unread = unit->cells[point->cell].state == CELL_UNREAD;
    if (!point->kind || point->kind == unit->kind)
        return point->severity == SEVERITY_FAULT ? TIER_FAULTS : unread ? TIER_SURVEY : TIER_VALUES;

    /* Reading the alarms of every kind is cheaper than reading kinds, unless those are read anyway.
     */
    if (!unit->kind_known && demand->kinds_first)
        return NOT_WANTED;
    if (unit->type->any_kind_alarms)
        return unread ? TIER_SURVEY : TIER_VALUES;
    return unread && (!plan->once || plan->depth == POLL_ALARMS) ? TIER_SURVEY : NOT_WANTED;
}

static void want_unit(struct collector *collector, const struct unit *unit)
{
    const struct demand *demand = collector->demand;
    enum poll_depth depth = demand->plan->depth;
    bool pressing = unit->suspect || unit->newcomer || unit->severity;
    if (!unit->kind_known && (pressing || depth != POLL_ALARMS || demand->kinds_first)) {
        collector->tier = pressing ? TIER_DISCOVERY : TIER_VALUES;
        discovery_kind_cells(collector->site, collector->device, unit, want_cell, collector);
    }
    if (depth == POLL_UNITS)
        return;
    if (unit->parent != SITE_NO_UNIT) {
        const struct unit *parent = &collector->device->units[unit->parent];
        want_point(collector, parent, parent->kind->link_fault, TIER_FAULTS);
    }

    /* Until its kind is known a unit is read as the default kind, which most units are. */
    for (const struct point *point = unit->type->points;
         point < unit->type->points + unit->type->point_count; point++) {
        if (alarm_applies_to_unit(unit, point))
            want_point(collector, unit, point, alarm_tier(demand, unit, point));
        else if (depth == POLL_EVERYTHING && (!point->kind || point->kind == unit->kind))
            want_point(collector, unit, point, point->constant ? TIER_CONSTANTS : TIER_VALUES);
    }
}

/* What tells whether two gateways are a pair is read whichever units were asked for. */
static void want_comparison(struct collector *collector, const struct unit *unit)
{
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if (point->pair_tolerance >= 0 && point->readable &&
            unit->cells[point->cell].state == CELL_UNREAD)
            want_point(collector, unit, point, TIER_SURVEY);
    }
}

bool demand_doubts_kind(const struct unit *unit)
{
    for (size_t i = 0; unit->present && !unit->kind_known && i < unit->type->point_count; i++) {
        const struct point *point = &unit->type->points[i];
        if (point->readable && point->kind && point->kind != unit->kind &&
            unit->cells[point->cell].state == CELL_READ && unit->cells[point->cell].raw)
            return true;
    }
    return false;
}

static void want_selected(struct collector *collector, const struct unit *unit)
{
    collector->tier = TIER_SELECTED;
    if (!unit->kind_known)
        discovery_kind_cells(collector->site, collector->device, unit, want_cell, collector);
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        /* Internal points lie far from the rest, and would cost a request each. */
        bool unread = point->readable && unit->cells[point->cell].state == CELL_UNREAD;
        if (point->readable && (unread || (!point->constant && !point->internal)))
            want_point(collector, unit, point, TIER_SELECTED);
    }
}

static void list_wants(const struct collector *collector, struct wants *tiers)
{
    const struct device *device = collector->device;
    bool once = collector->demand->plan->once;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        for (size_t i = 0; i < unit->type->cell_count; i++) {
            enum tier tier = collector->tiers[collector->offsets[u] + i];
            const struct cell *cell = &unit->cells[i];
            bool done = cell->state == CELL_READ || cell->state == CELL_MISSING ||
                        (cell->state == CELL_UNREAD && cell->raw >= MOST_ATTEMPTS);
            if (tier == NOT_WANTED || (once && done))
                continue;
            /* What is read once, or for the first time, is cheapest read together. */
            if (once ? tier != TIER_DISCOVERY : tier >= TIER_VALUES && cell->state == CELL_UNREAD)
                tier = TIER_UNREAD;
            wants_add(&tiers[tier], want_of(device, unit, i));
        }
    }
    for (int tier = 0; tier < TIER_COUNT; tier++)
        wants_sort(&tiers[tier]);
}

void demand_collect(const struct demand *demand, const struct site *site,
                    const struct device *device, struct wants *tiers)
{
    struct collector collector = {
        .demand = demand, .site = site, .device = device, .selected = &tiers[TIER_SELECTED]};
    collector.offsets = memory_new(device->unit_count + 1, sizeof *collector.offsets);
    for (size_t u = 0; u < device->unit_count; u++)
        collector.offsets[u + 1] = collector.offsets[u] + device->units[u].type->cell_count;
    collector.tiers = memory_new(collector.offsets[device->unit_count], 1);
    memset(collector.tiers, NOT_WANTED, collector.offsets[device->unit_count]);

    bool matters = false, may_pair = pair_is_possible(site, device);
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (!unit->slot && !unit->outer)
            matters = type_affects_health(unit->type) || names_expect_type(site->names, unit->type);
        want_presence(&collector, unit, matters);
        if (unit->present && is_asked_for(&collector, unit, false))
            want_unit(&collector, unit);
        if (unit->present && unit->type->shared && may_pair)
            want_comparison(&collector, unit);
        if (unit->present && u == demand->selected)
            want_selected(&collector, unit);
    }
    list_wants(&collector, tiers);
    free(collector.offsets);
    free(collector.tiers);
}
