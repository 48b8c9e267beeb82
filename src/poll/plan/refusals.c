#include "poll/plan/refusals.h"

#include "site/reading.h"

#include <stdlib.h>

/* After this many refusals, other units' reads are split to avoid the cause. */
#define EXPECT_AFTER 2
/* After this many, other units are presumed to lack the cell. */
#define PRESUME_AFTER 4

/* Something that is refused in the units of a type: a cell, or the gap after a cell. */
struct refusal_pattern {
    const struct cell_place *cell;
    const struct kind *kind; /* of the units that refuse the cell; NULL for a gap */
    uint32_t distance;       /* across the gap, to the next wanted cell */
    uint32_t first_at;       /* the address at which it was first seen */
    unsigned count;
};

struct refusals {
    uint32_t longest_served[SPACE_COUNT];
    uint32_t shortest_refused[SPACE_COUNT]; /* for its length alone; 0 for none */
    struct refusal_pattern *patterns;
    size_t pattern_count;
    bool other_kinds;
};

/* The search for the length limit stops within an eighth of it: the rest would cost more requests
 * than it saves. */
static bool worth_narrowing(const struct refusals *refusals, enum space space)
{
    uint32_t served = refusals->longest_served[space];
    return refusals->shortest_refused[space] > served + served / 8 + 1;
}

uint32_t refusals_longest_read(const struct refusals *refusals, enum space space, uint32_t limit)
{
    uint32_t served = refusals->longest_served[space], refused = refusals->shortest_refused[space];
    uint32_t longest = worth_narrowing(refusals, space) ? (served + refused) / 2 : served;
    return refused && longest < limit ? longest : limit;
}

bool refusals_note_served(struct refusals *refusals, enum space space, uint32_t span)
{
    if (span <= refusals->longest_served[space])
        return false;
    refusals->longest_served[space] = span;
    return refusals->shortest_refused[space] > 0;
}

bool refusals_length_served(const struct refusals *refusals, enum space space, uint32_t span)
{
    return span <= refusals->longest_served[space];
}

bool refusals_may_be_too_long(const struct refusals *refusals, enum space space, uint32_t span)
{
    return span > refusals->longest_served[space] && span < refusals->shortest_refused[space];
}

void refusals_note_length(struct refusals *refusals, enum space space, uint32_t span)
{
    refusals->shortest_refused[space] = span;
}

static struct refusal_pattern *find(const struct refusals *refusals,
                                    const struct refusal_pattern *like)
{
    for (size_t i = 0; i < refusals->pattern_count; i++) {
        struct refusal_pattern *pattern = &refusals->patterns[i];
        if (pattern->cell == like->cell && pattern->kind == like->kind &&
            pattern->distance == like->distance)
            return pattern;
    }
    return NULL;
}

static unsigned count_refusal(struct refusals *refusals, struct refusal_pattern seen)
{
    struct refusal_pattern *pattern = find(refusals, &seen);
    if (!pattern) {
        refusals->patterns =
            memory_extend(refusals->patterns, refusals->pattern_count, sizeof seen);
        pattern = &refusals->patterns[refusals->pattern_count++];
        *pattern = seen;
    }
    return ++pattern->count;
}

static struct refusal_pattern cell_pattern(const struct device *device,
                                           const struct wanted_cell *wanted)
{
    const struct unit *unit = &device->units[wanted->unit];
    return (struct refusal_pattern){.cell = &unit->type->cells[wanted->cell],
                                    .kind = unit->kind,
                                    .first_at = wanted->address.index};
}

static struct refusal_pattern gap_pattern(const struct device *device,
                                          const struct wanted_cell *left,
                                          const struct wanted_cell *right)
{
    struct refusal_pattern pattern = cell_pattern(device, left);
    pattern.kind = NULL;
    pattern.distance = right->address.index - left->address.index;
    return pattern;
}

void refusals_note_gap(struct refusals *refusals, const struct device *device,
                       const struct wanted_cell *left)
{
    count_refusal(refusals, gap_pattern(device, left, left + 1));
}

struct cell_use {
    bool required, own_alarm, other_alarm;
};

static struct cell_use use_of(const struct unit *unit, size_t cell)
{
    struct cell_use use = {0};
    for (const struct point *point = unit->type->points;
         point < unit->type->points + unit->type->point_count; point++) {
        if (!point->readable || cell < point->cell || cell >= point->cell + point->cell_count)
            continue;
        bool own = !point->kind || point->kind == unit->kind;
        use.required |= own && point->required;
        use.own_alarm |= own && point->severity;
        use.other_alarm |= !own && point->severity;
    }
    return use;
}

static bool is_same_kind(const struct unit *unit, const struct unit *other)
{
    return other->present && other->kind_known && other->kind == unit->kind;
}

/* Whether the cell has been refused repeatedly by units of this kind, and served by none. */
static bool always_refused(const struct refusals *refusals, const struct device *device,
                           const struct unit *unit, size_t cell)
{
    const struct refusal_pattern *pattern = find(
        refusals, &(struct refusal_pattern){.cell = &unit->type->cells[cell], .kind = unit->kind});
    if (!pattern || pattern->count < PRESUME_AFTER || unit->type->cells[cell].for_discovery ||
        use_of(unit, cell).required)
        return false;
    for (size_t u = 0; u < device->unit_count; u++) {
        if (is_same_kind(unit, &device->units[u]) && cell_was_served(&device->units[u].cells[cell]))
            return false;
    }
    return true;
}

void refusals_note_cell(struct refusals *refusals, struct store *store, const struct device *device,
                        const struct wanted_cell *wanted)
{
    const struct unit *unit = &device->units[wanted->unit];
    struct cell_use use = use_of(unit, wanted->cell);
    refusals->other_kinds |= use.other_alarm;
    count_refusal(refusals, cell_pattern(device, wanted));

    /* A unit that lacks a required alarm is never called healthy, so it is safe to presume that it
     * lacks other alarms too. */
    bool health_unknown = use.own_alarm && use.required;
    for (size_t cell = 0; cell < unit->cell_count; cell++) {
        if ((cell != wanted->cell && unit->cells[cell].state != CELL_UNREAD) ||
            !always_refused(refusals, device, unit, cell))
            continue;
        bool own_alarm = use_of(unit, cell).own_alarm;
        for (const struct unit *other = device->units; other < device->units + device->unit_count;
             other++) {
            if (own_alarm ? health_unknown && other == unit : is_same_kind(unit, other))
                store_presume_refused(store, other, cell);
        }
    }
}

bool refusals_include_other_kinds(const struct refusals *refusals)
{
    return refusals->other_kinds;
}

bool refusals_note_recovery(struct store *store, const struct device *device,
                            const struct wanted_cell *served, size_t count)
{
    bool recovered = false;
    for (size_t i = 0; i < count; i++) {
        const struct unit *unit = &device->units[served[i].unit];
        if (unit->cells[served[i].cell].state != CELL_REFUSED)
            continue;
        for (size_t cell = 0; cell < unit->cell_count; cell++) {
            if (unit->cells[cell].state == CELL_REFUSED && cell_unsupported(&unit->cells[cell]))
                store_forget_cell(store, unit, cell);
        }
        recovered = true;
    }
    return recovered;
}

void refusals_reset(struct refusals *refusals, struct store *store, const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        for (size_t i = 0; i < unit->cell_count; i++) {
            if (cell_unsupported(&unit->cells[i]) && !unit->type->cells[i].for_discovery)
                store_forget_cell(store, unit, i);
        }
    }
    free(refusals->patterns);
    *refusals = (struct refusals){0};
}

static bool expected(const struct refusals *refusals, struct refusal_pattern like)
{
    const struct refusal_pattern *pattern = find(refusals, &like);
    return pattern && (pattern->count >= EXPECT_AFTER || pattern->first_at == like.first_at);
}

void refusals_apply(const struct refusals *refusals, const struct device *device,
                    struct cell_list *list, bool retry)
{
    size_t kept = 0;
    bool must_split = false;
    for (size_t i = 0; i < list->count; i++) {
        struct wanted_cell wanted = list->items[i];
        const struct unit *unit = &device->units[wanted.unit];
        const struct cell *cell = &unit->cells[wanted.cell];
        bool again = retry && cell->state >= CELL_REFUSED &&
                     (cell_was_served(cell) || use_of(unit, wanted.cell).required);
        if (cell->state == CELL_MISSING && !again && !unit->type->cells[wanted.cell].presence)
            continue;
        bool refused = cell->state == CELL_REFUSED;
        bool alone = refused || (cell->state == CELL_UNREAD &&
                                 expected(refusals, cell_pattern(device, &wanted)));
        if (refused && !again) {
            must_split = true;
            continue;
        }
        wanted.split =
            !wanted.joined &&
            (must_split || alone ||
             (kept && expected(refusals, gap_pattern(device, &list->items[kept - 1], &wanted))));
        must_split = alone || (must_split && wanted.joined);
        list->items[kept++] = wanted;
    }
    list->count = kept;
}

struct refusals *refusals_new(void)
{
    return memory_new(1, sizeof(struct refusals));
}

void refusals_free(struct refusals *refusals)
{
    free(refusals->patterns);
    free(refusals);
}
