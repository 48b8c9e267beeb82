#include "poll/refusals.h"

#include "site/reading.h"

#include <stdlib.h>

/* How often something must be refused before it is expected in other units, and presumed. */
#define EXPECT_AFTER 2
#define PRESUME_AFTER 4

/* About a cell of a unit type: either the cell itself, or the stretch after it. */
struct lesson {
    const struct cell_place *cell;
    const struct kind *kind; /* of the units in which the cell is refused; NULL for a stretch */
    uint32_t distance;       /* to the next want, across the stretch */
    uint32_t first_at;       /* the address at which it was first seen */
    unsigned count;
};

/* Finding the limit to the last cell would cost more than it saves. */
static bool worth_narrowing(const struct refusals *refusals, enum space space)
{
    uint32_t served = refusals->longest_served[space];
    return refusals->shortest_refused[space] > served + served / 8 + 1;
}

uint32_t refusals_most(const struct refusals *refusals, enum space space, uint32_t most)
{
    uint32_t served = refusals->longest_served[space], refused = refusals->shortest_refused[space];
    uint32_t limit = worth_narrowing(refusals, space) ? (served + refused) / 2 : served;
    return refused && limit < most ? limit : most;
}

bool refusals_note_served(struct refusals *refusals, enum space space, uint32_t span)
{
    if (span <= refusals->longest_served[space])
        return false;
    refusals->longest_served[space] = span;
    return refusals->shortest_refused[space] > 0;
}

bool refusals_suspect_length(const struct refusals *refusals, enum space space, uint32_t span)
{
    return span > refusals->longest_served[space] && span < refusals->shortest_refused[space];
}

void refusals_note_length(struct refusals *refusals, enum space space, uint32_t span)
{
    refusals->shortest_refused[space] = span;
}

static struct lesson *find(const struct refusals *refusals, const struct lesson *like)
{
    for (size_t i = 0; i < refusals->lesson_count; i++) {
        struct lesson *lesson = &refusals->lessons[i];
        if (lesson->cell == like->cell && lesson->kind == like->kind &&
            lesson->distance == like->distance)
            return lesson;
    }
    return NULL;
}

static unsigned learn(struct refusals *refusals, struct lesson fresh)
{
    struct lesson *lesson = find(refusals, &fresh);
    if (!lesson) {
        refusals->lessons = memory_extend(refusals->lessons, refusals->lesson_count, sizeof fresh);
        lesson = &refusals->lessons[refusals->lesson_count++];
        *lesson = fresh;
    }
    return ++lesson->count;
}

static struct lesson cell_lesson(const struct device *device, const struct want *want)
{
    const struct unit *unit = &device->units[want->unit];
    return (struct lesson){.cell = &unit->type->cells[want->cell],
                           .kind = unit->kind,
                           .first_at = want->address.index};
}

static struct lesson gap_lesson(const struct device *device, const struct want *left,
                                const struct want *right)
{
    struct lesson lesson = cell_lesson(device, left);
    lesson.kind = NULL;
    lesson.distance = right->address.index - left->address.index;
    return lesson;
}

void refusals_note_gap(struct refusals *refusals, const struct device *device,
                       const struct want *left)
{
    learn(refusals, gap_lesson(device, left, left + 1));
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

static bool is_like(const struct unit *unit, const struct unit *other)
{
    return other->present && other->kind_known && other->kind == unit->kind;
}

/* Whether the cell has been refused again and again in units like this one, and served in none. */
static bool always_refused(const struct refusals *refusals, const struct device *device,
                           const struct unit *unit, size_t cell)
{
    const struct lesson *lesson =
        find(refusals, &(struct lesson){.cell = &unit->type->cells[cell], .kind = unit->kind});
    if (!lesson || lesson->count < PRESUME_AFTER || unit->type->cells[cell].for_discovery ||
        use_of(unit, cell).required)
        return false;
    for (size_t u = 0; u < device->unit_count; u++) {
        if (is_like(unit, &device->units[u]) && cell_was_served(&device->units[u].cells[cell]))
            return false;
    }
    return true;
}

void refusals_note_cell(struct refusals *refusals, struct device *device, const struct want *want)
{
    const struct unit *unit = &device->units[want->unit];
    struct cell_use use = use_of(unit, want->cell);
    refusals->other_kinds |= use.other_alarm;
    learn(refusals, cell_lesson(device, want));

    /* Without a required alarm the unit cannot pass for healthy, whatever else is presumed. */
    bool unknown = use.own_alarm && use.required;
    for (size_t cell = 0; cell < unit->cell_count; cell++) {
        if ((cell != want->cell && unit->cells[cell].state != CELL_UNREAD) ||
            !always_refused(refusals, device, unit, cell))
            continue;
        bool own_alarm = use_of(unit, cell).own_alarm;
        for (struct unit *other = device->units; other < device->units + device->unit_count;
             other++) {
            if (own_alarm ? unknown && other == unit : is_like(unit, other))
                other->cells[cell] = (struct cell){.state = CELL_REFUSED};
        }
    }
}

bool refusals_forget(struct device *device, const struct want *served, size_t count)
{
    bool forgotten = false;
    for (const struct want *want = served; want < served + count; want++) {
        const struct unit *unit = &device->units[want->unit];
        if (unit->cells[want->cell].state != CELL_REFUSED)
            continue;
        for (struct cell *cell = unit->cells; cell < unit->cells + unit->cell_count; cell++) {
            if (cell->state == CELL_REFUSED && cell_unsupported(cell))
                *cell = (struct cell){0};
        }
        forgotten = true;
    }
    return forgotten;
}

void refusals_reset(struct refusals *refusals, struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        for (size_t i = 0; i < unit->cell_count; i++) {
            if (cell_unsupported(&unit->cells[i]) && !unit->type->cells[i].for_discovery)
                unit->cells[i] = (struct cell){0};
        }
    }
    refusals_free(refusals);
}

static bool expected(const struct refusals *refusals, struct lesson like)
{
    const struct lesson *lesson = find(refusals, &like);
    return lesson && (lesson->count >= EXPECT_AFTER || lesson->first_at == like.first_at);
}

void refusals_apply(const struct refusals *refusals, const struct device *device,
                    struct wants *wants, bool retry)
{
    size_t kept = 0;
    bool barrier = false;
    for (size_t i = 0; i < wants->count; i++) {
        struct want want = wants->items[i];
        const struct unit *unit = &device->units[want.unit];
        const struct cell *cell = &unit->cells[want.cell];
        bool again = retry && cell->state >= CELL_REFUSED &&
                     (cell_was_served(cell) || use_of(unit, want.cell).required);
        if (cell->state == CELL_MISSING && !again && !unit->type->cells[want.cell].presence)
            continue;
        bool refused = cell->state == CELL_REFUSED;
        bool alone = refused ||
                     (cell->state == CELL_UNREAD && expected(refusals, cell_lesson(device, &want)));
        if (refused && !again) {
            barrier = true;
            continue;
        }
        want.split =
            !want.joined &&
            (barrier || alone ||
             (kept && expected(refusals, gap_lesson(device, &wants->items[kept - 1], &want))));
        barrier = alone || (barrier && want.joined);
        wants->items[kept++] = want;
    }
    wants->count = kept;
}

void refusals_free(struct refusals *refusals)
{
    free(refusals->lessons);
    *refusals = (struct refusals){0};
}
