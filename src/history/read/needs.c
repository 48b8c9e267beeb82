/* Needs are kept by cell and not by point, because the points in one word share its state. */
#include "history/read/internal.h"

#include "site/reading.h"

#include <stdlib.h>

struct map_needs {
    const struct map *map;
    bool **cells; /* by type, and then by cell */
    struct arena arena;
};

static void note_cell(void *context, const struct unit *unit, size_t cell)
{
    struct map_needs *needs = context;
    needs->cells[unit->type->index][cell] = true;
}

/* Whether the point tells if a unit can be reached, or which units belong together. */
static bool is_always_needed(const struct unit_type *type, const struct point *point)
{
    bool needed = point->link_fault || (point->readable && type->cells[point->cell].for_discovery);
    for (size_t i = 0; i < type->relation_count; i++) {
        const struct relation *relation = &type->relations[i];
        needed |= point == relation->number || point == relation->same || point == relation->flag;
    }
    return needed;
}

/* Every slot of a type has the same cells, so the first stands for all, even if it is empty. */
static struct map_needs find_needs(const struct needs *needs, const struct device *device)
{
    const struct map *map = device->map;
    struct map_needs found = {.map = map};
    found.cells = arena_new(&found.arena, map->type_count, sizeof *found.cells);
    for (size_t t = 0; t < map->type_count; t++)
        found.cells[t] = arena_new(&found.arena, map->types[t].cell_count + 1, sizeof(bool));
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        const struct unit *slot = &device->units[device_unit_index(device, type, 0, 0)];
        for (size_t i = 0; i < type->point_count; i++) {
            const struct point *point = &type->points[i];
            if (is_always_needed(type, point) || needs->wants(needs->context, type, point))
                unit_visit_cells(device, slot, point, note_cell, &found);
        }
    }
    return found;
}

static const struct map_needs *needs_of(struct needs *needs, const struct device *device)
{
    for (size_t i = 0; i < needs->map_count; i++) {
        if (needs->maps[i].map == device->map)
            return &needs->maps[i];
    }
    needs->maps = memory_extend(needs->maps, needs->map_count, sizeof *needs->maps);
    needs->maps[needs->map_count] = find_needs(needs, device);
    return &needs->maps[needs->map_count++];
}

static bool is_needed(struct needs *needs, const struct played_unit *played,
                      const struct point *point)
{
    const bool *cells = needs_of(needs, played->device)->cells[played->unit->type->index];
    bool needed = false;
    for (size_t i = 0; i < point->cell_count; i++)
        needed |= cells[point->cell + i];
    return needed;
}

bool needs_apply(struct needs *needs, struct played_state *state)
{
    bool taken_back = false;
    for (size_t i = 0; needs->wants && i < state->series_count; i++) {
        struct played_series *series = &state->series[i];
        if (!series->point)
            continue;
        bool needed = is_needed(needs, &state->units[series->unit], series->point);
        taken_back |= needed && series->left_out;
        series->left_out = !needed;
        if (!needed)
            state_put(state, i, &(struct sample){SAMPLE_UNKNOWN, 0, NULL});
    }
    return taken_back;
}

void needs_free(struct needs *needs)
{
    for (size_t i = 0; i < needs->map_count; i++)
        arena_free(&needs->maps[i].arena);
    free(needs->maps);
}
