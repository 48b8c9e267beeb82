#include "sim/plant.h"

#include <stdlib.h>
#include <string.h>

static void build_slots(struct plant *plant, struct arena *arena)
{
    const struct map *map = plant->map;
    size_t count = 0;
    for (size_t t = 0; t < map->type_count; t++)
        count += (size_t)type_parent_slots(&map->types[t]) * (size_t)type_slots(&map->types[t]);
    plant->slots = arena_new(arena, count, sizeof *plant->slots);

    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
        for (int outer = 0; outer < type_parent_slots(type); outer++)
            for (int index = 0; index < type_slots(type); index++)
                plant->slots[plant->slot_count++] =
                    (struct slot){.type = type, .index = index, .outer = outer};
}

static int compare_cells(const void *a, const void *b)
{
    return address_compare(((const struct plant_cell *)a)->address,
                           ((const struct plant_cell *)b)->address);
}

/* Lists the addresses that a slot is read and written at; with no `out`, only counts them. */
static size_t list_cells(const struct slot *slot, struct plant_cell *out)
{
    const struct unit_type *type = slot->type;
    size_t count = 0;
    for (const struct cell_place *cell = type->cells; cell < type->cells + type->cell_count;
         cell++, count++)
        if (out)
            out[count] = (struct plant_cell){place_address(cell->place, slot->index, slot->outer),
                                             cell->presence ? NULL : slot};
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (!point->writable)
            continue;
        if (out)
            out[count] = (struct plant_cell){
                place_address(point->write_place, slot->index, slot->outer), slot};
        count++;
    }
    return count;
}

static void build_cells(struct plant *plant, struct arena *arena)
{
    size_t count = 0;
    for (size_t i = 0; i < plant->slot_count; i++)
        count += list_cells(&plant->slots[i], NULL);
    struct plant_cell *cells = arena_new(arena, count, sizeof *cells);
    for (size_t i = 0, at = 0; i < plant->slot_count; i++)
        at += list_cells(&plant->slots[i], cells + at);
    qsort(cells, count, sizeof *cells, compare_cells);

    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || compare_cells(&cells[kept - 1], &cells[i]) != 0)
            cells[kept++] = cells[i];
        else if (cells[kept - 1].slot != cells[i].slot)
            cells[kept - 1].slot = NULL; /* several units have a bit in it */
        plant->end[cells[i].address.space] = cells[i].address.index + 1;
    }
    plant->cells = cells;
    plant->cell_count = kept;
}

void plant_build(struct plant *plant, const struct map *map, struct arena *arena)
{
    *plant = (struct plant){.map = map};
    build_slots(plant, arena);
    build_cells(plant, arena);
}

void plant_number(struct plant *plant, uint32_t *image)
{
    for (struct slot *slot = plant->slots; slot < plant->slots + plant->slot_count; slot++) {
        const struct unit_type *type = slot->type;
        int first = type->first;
        if (type->first_from) {
            struct plant_view owner = {plant, plant_owner(plant, slot, type->first_from_type),
                                       image};
            struct value value = plant_get(owner, type->first_from);
            if (value_known(&value))
                first = (int)value.number;
        }
        slot->number = first + slot->index;
        if (type->parent)
            slot->outer_number = plant_owner(plant, slot, type->parent)->number;
    }
}

const struct plant_cell *plant_find(const struct plant *plant, struct address address)
{
    struct plant_cell key = {.address = address};
    return bsearch(&key, plant->cells, plant->cell_count, sizeof key, compare_cells);
}

const struct slot *plant_owner(const struct plant *plant, const struct slot *from,
                               const struct unit_type *type)
{
    const struct slot *first = plant->slots;
    while (first->type != type)
        first++;
    return type == from->type->parent ? first + from->outer : first;
}

enum direction plant_reading(const struct point *point)
{
    return point->as_written ? AS_WRITTEN : AS_READ;
}

/* A point's cells are neighbours on the device, and therefore in an image. */
static uint32_t *cells_at(struct plant_view view, struct place place)
{
    struct address address = place_address(place, view.slot->index, view.slot->outer);
    return view.image + (plant_find(view.plant, address) - view.plant->cells);
}

static uint32_t *cells_of(struct plant_view view, const struct point *point)
{
    return cells_at(view, view.slot->type->cells[point->cell].place);
}

struct limits plant_limits(struct plant_view view, const struct point *point,
                           enum direction direction)
{
    const struct point *source = point->decimals_from;
    if (!source)
        return codec_limits(point, direction);
    struct limits plain = codec_limits(source, AS_READ);
    struct value decimals =
        codec_decode(source, &plain, AS_READ, cells_of(view, source), view.slot->index);
    return codec_limits_scaled(point, direction, value_known(&decimals) ? (int)decimals.number : 0);
}

struct value plant_get(struct plant_view view, const struct point *point)
{
    enum direction direction = plant_reading(point);
    struct limits limits = plant_limits(view, point, direction);
    return codec_decode(point, &limits, direction, cells_of(view, point), view.slot->index);
}

void plant_put(struct plant_view view, const struct point *point, const struct value *value)
{
    enum direction direction = plant_reading(point);
    struct limits limits = plant_limits(view, point, direction);
    codec_encode(point, &limits, direction, value, cells_of(view, point), view.slot->index);
}

void plant_clear(struct plant_view view, const struct point *point)
{
    uint32_t *cells = cells_of(view, point);
    if (point->bit < 0)
        memset(cells, 0, point->cell_count * sizeof *cells);
    else
        *cells &= ~(((1u << point->width) - 1) << point_bit(point, view.slot->index));
}

void plant_put_setting(struct plant_view view, const struct point *point,
                       const struct value *written)
{
    const struct unit_type *type = view.slot->type;
    for (const struct point *half = type->points; half < type->points + type->point_count; half++) {
        if (half->as_written &&
            address_compare(type->cells[half->cell].place.base, point->write_place.base) == 0) {
            struct limits limits = plant_limits(view, point, AS_WRITTEN);
            codec_encode(point, &limits, AS_WRITTEN, written, cells_of(view, half),
                         view.slot->index);
        }
    }
}

static bool fetch(void *context, const struct reference *reference, struct value *out)
{
    struct plant_view view = *(const struct plant_view *)context;
    if (reference->relation)
        return false;
    if (reference->owner)
        view.slot = plant_owner(view.plant, view.slot, reference->owner);
    *out = plant_get(view, reference->point);
    return true;
}

bool plant_holds(struct plant_view view, const struct expr *condition)
{
    struct expr_scope scope = {.fetch = fetch, .context = &view, .slot = view.slot->index};
    return expr_test(condition, &scope) == TRUTH_YES;
}
