#include "poll/plan/tiers.h"

#include "site/alarm.h"
#include "site/discovery.h"
#include "site/names.h"
#include "site/pair.h"

#include <stdlib.h>
#include <string.h>

#define NOT_WANTED TIER_COUNT

struct tier_collector {
    const struct tier_options *options;
    const struct read_scope *scope;
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
    enum tier tier;  /* the tier for the cells that are being visited */
    size_t *offsets; /* where each unit's cells begin in `tiers` */
    uint8_t *tiers;  /* the tier of every cell of the device */
    struct cell_list *selected;
};

struct wanted_cell wanted_cell_of(const struct device *device, const struct unit *unit, size_t cell)
{
    const struct cell_place *place = &unit->type->cells[cell];
    return (struct wanted_cell){.address =
                                    place_address(place->place, unit->slot, unit->parent_slot),
                                .unit = (uint32_t)(unit - device->units),
                                .cell = cell & 0x3FFFFFFF,
                                .joined = place->joined};
}

static void want_cell(void *context, const struct unit *unit, size_t cell)
{
    const struct tier_collector *collector = context;
    uint8_t *tier = &collector->tiers[collector->offsets[unit - collector->device->units] + cell];
    if (collector->tier == TIER_SELECTED)
        cell_list_add(collector->selected, wanted_cell_of(collector->device, unit, cell));
    else if (collector->tier < *tier)
        *tier = (uint8_t)collector->tier;
}

static void want_point(struct tier_collector *collector, const struct unit *unit,
                       const struct point *point, enum tier tier)
{
    collector->tier = tier;
    if (point && tier != NOT_WANTED)
        unit_visit_cells(collector->device, unit, point, want_cell, collector);
}

static void want_reference(void *context, const struct reference *reference)
{
    struct tier_collector *collector = context;
    want_point(collector, reference_unit(collector->device, collector->unit, reference),
               reference->point, collector->tier);
}

/* Whether the scope includes the unit or, with `inner`, any nested unit such as sys3.2. */
static bool is_in_scope(const struct tier_collector *collector, const struct unit *unit, bool inner)
{
    const char *const *only = collector->scope->only;
    for (size_t i = 0; only && only[i]; i++) {
        struct unit_id id;
        if (unit_id_parse(only[i], &id) &&
            (inner ? id.inner >= 0 : unit_id_matches(&id, collector->device, unit)))
            return true;
    }
    return !only;
}

/* `matters` says whether the presence of the type's units can affect the verdict. */
static void want_presence(struct tier_collector *collector, const struct unit *unit, bool matters)
{
    const struct read_scope *scope = collector->scope;
    if (unit->parent != SITE_NO_UNIT && !collector->device->units[unit->parent].present)
        return;
    if (unit->presence == TRUTH_UNKNOWN &&
        (matters || scope->depth == DEPTH_UNITS ||
         (scope->depth == DEPTH_EVERYTHING && is_in_scope(collector, unit, true)))) {
        collector->tier = matters ? TIER_DISCOVERY : TIER_VALUES;
        discovery_presence_cells(collector->site, collector->device, unit, want_cell, collector);
    }
    collector->unit = unit;
    if (!unit->slot && !unit->parent_slot) {
        collector->tier = scope->repeat ? TIER_FAULTS : TIER_DISCOVERY;
        expr_visit(unit->type->overflow, want_reference, collector);
    }
    if (scope->repeat) {
        collector->tier = matters ? TIER_FAULTS : TIER_CONSTANTS;
        expr_visit(unit->type->present, want_reference, collector);
    }
}

static enum tier alarm_tier(const struct tier_options *options, const struct unit *unit,
                            const struct point *point)
{
    const struct read_scope *scope = options->scope;
    bool unread = unit->cells[point->cell].state == CELL_UNREAD;
    if (!point->kind || point->kind == unit->kind)
        return point->severity == SEVERITY_FAULT ? TIER_FAULTS
               : unread                          ? TIER_OTHER_ALARMS
                                                 : TIER_VALUES;

    /* This alarm belongs to a kind that the unit may turn out to be. Reading it is cheaper than
     * reading the unit's kind, unless the kinds are read anyway. */
    if (!unit->kind_known && options->kinds_first)
        return NOT_WANTED;
    if (unit->type->any_kind_alarms)
        return unread ? TIER_OTHER_ALARMS : TIER_VALUES;
    return unread && (scope->repeat || scope->depth == DEPTH_ALARMS) ? TIER_OTHER_ALARMS
                                                                     : NOT_WANTED;
}

/* Whether a unit has a non-zero cell in the points of another kind than its present one. If it is
 * of that kind, its faults are read again only once the kind is known, so the kind must not
 * wait. */
static bool may_be_other_kind(const struct unit *unit)
{
    for (size_t i = 0; i < unit->type->point_count; i++) {
        const struct point *point = &unit->type->points[i];
        if (point->readable && point->kind && point->kind != unit->kind &&
            unit->cells[point->cell].raw)
            return true;
    }
    return false;
}

static void want_unit(struct tier_collector *collector, const struct unit *unit)
{
    const struct tier_options *options = collector->options;
    enum read_depth depth = collector->scope->depth;
    bool urgent = unit->alarm_awaits_kind || unit->arrival_pending || unit->severity;
    if (!unit->kind_known && (urgent || depth != DEPTH_ALARMS || options->kinds_first)) {
        collector->tier = urgent                    ? TIER_DISCOVERY
                          : may_be_other_kind(unit) ? TIER_OTHER_ALARMS
                                                    : TIER_VALUES;
        discovery_kind_cells(collector->site, collector->device, unit, want_cell, collector);
    }
    if (depth == DEPTH_UNITS)
        return;
    if (unit->parent != SITE_NO_UNIT) {
        const struct unit *parent = &collector->device->units[unit->parent];
        want_point(collector, parent, parent->kind->link_fault, TIER_FAULTS);
    }

    /* Until its kind is known a unit is read as the default kind, which most units are. */
    for (const struct point *point = unit->type->points;
         point < unit->type->points + unit->type->point_count; point++) {
        if (alarm_applies_to_unit(unit, point))
            want_point(collector, unit, point, alarm_tier(options, unit, point));
        else if (depth == DEPTH_EVERYTHING && (!point->kind || point->kind == unit->kind))
            want_point(collector, unit, point, point->constant ? TIER_CONSTANTS : TIER_VALUES);
    }
}

/* The points that show whether two gateways are a pair are read even for units outside the
 * scope. */
static void want_comparison(struct tier_collector *collector, const struct unit *unit)
{
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if (point->pair_tolerance >= 0 && point->readable &&
            unit->cells[point->cell].state == CELL_UNREAD)
            want_point(collector, unit, point, TIER_OTHER_ALARMS);
    }
}

static void want_selected(struct tier_collector *collector, const struct unit *unit)
{
    collector->tier = TIER_SELECTED;
    if (!unit->kind_known)
        discovery_kind_cells(collector->site, collector->device, unit, want_cell, collector);
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        /* Internal points are read only once: they lie far from the rest, and cost a request
         * each. */
        bool unread = point->readable && unit->cells[point->cell].state == CELL_UNREAD;
        if (point->readable && (unread || (!point->constant && !point->internal)))
            want_point(collector, unit, point, TIER_SELECTED);
    }
}

static void list_cells(const struct tier_collector *collector, struct cell_list *tiers)
{
    const struct device *device = collector->device;
    bool repeat = collector->scope->repeat;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        for (size_t i = 0; i < unit->type->cell_count; i++) {
            enum tier tier = collector->tiers[collector->offsets[u] + i];
            const struct cell *cell = &unit->cells[i];
            bool done = cell->state == CELL_READ || cell->state == CELL_MISSING ||
                        (cell->state == CELL_UNREAD && cell->failures == CELL_MAX_FAILURES);
            if (tier == NOT_WANTED || (!repeat && done))
                continue;
            /* Cells that are read for the first time share a tier, so that they share requests. */
            if (repeat ? tier >= TIER_VALUES && cell->state == CELL_UNREAD : tier != TIER_DISCOVERY)
                tier = TIER_FIRST_VALUES;
            cell_list_add(&tiers[tier], wanted_cell_of(device, unit, i));
        }
    }
    for (int tier = 0; tier < TIER_COUNT; tier++)
        cell_list_sort(&tiers[tier]);
}

void tiers_collect(const struct tier_options *options, const struct site *site,
                   const struct device *device, struct cell_list *tiers)
{
    struct tier_collector collector = {.options = options,
                                       .scope = options->scope,
                                       .site = site,
                                       .device = device,
                                       .selected = &tiers[TIER_SELECTED]};
    collector.offsets = memory_new(device->unit_count + 1, sizeof *collector.offsets);
    for (size_t u = 0; u < device->unit_count; u++)
        collector.offsets[u + 1] = collector.offsets[u] + device->units[u].type->cell_count;
    collector.tiers = memory_new(collector.offsets[device->unit_count], 1);
    memset(collector.tiers, NOT_WANTED, collector.offsets[device->unit_count]);

    bool matters = false, may_pair = pair_is_possible(site, device);
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        if (!unit->slot && !unit->parent_slot)
            matters = type_affects_health(unit->type) || names_expect_type(site->names, unit->type);
        want_presence(&collector, unit, matters);
        if (unit->present && is_in_scope(&collector, unit, false))
            want_unit(&collector, unit);
        if (unit->present && unit->type->shared && may_pair)
            want_comparison(&collector, unit);
        if (unit->present && u == options->selected)
            want_selected(&collector, unit);
    }
    list_cells(&collector, tiers);
    free(collector.offsets);
    free(collector.tiers);
}
