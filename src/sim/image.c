#include "sim/image.h"

#include "base/number.h"

#include <stdlib.h>
#include <string.h>

static void build_slots(struct image_layout *layout, struct arena *arena)
{
    const struct map *map = layout->map;
    size_t count = 0;
    for (size_t t = 0; t < map->type_count; t++)
        count += (size_t)type_parent_slots(&map->types[t]) * (size_t)type_slots(&map->types[t]);
    layout->slots = arena_new(arena, count, sizeof *layout->slots);

    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
        for (int parent_index = 0; parent_index < type_parent_slots(type); parent_index++)
            for (int index = 0; index < type_slots(type); index++)
                layout->slots[layout->slot_count++] =
                    (struct sim_slot){.type = type, .index = index, .parent_index = parent_index};
}

static int compare_cells(const void *a, const void *b)
{
    return address_compare(((const struct image_cell *)a)->address,
                           ((const struct image_cell *)b)->address);
}

/* Lists the addresses at which a slot is read and written, and returns their count. If `out` is
 * NULL, the addresses are only counted. */
static size_t list_cells(const struct sim_slot *slot, struct image_cell *out)
{
    const struct unit_type *type = slot->type;
    size_t count = 0;
    for (const struct cell_place *cell = type->cells; cell < type->cells + type->cell_count;
         cell++, count++)
        if (out)
            out[count] =
                (struct image_cell){place_address(cell->place, slot->index, slot->parent_index),
                                    cell->presence ? NULL : slot};
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (!point->writable)
            continue;
        if (out)
            out[count] = (struct image_cell){
                place_address(point->write_place, slot->index, slot->parent_index), slot};
        count++;
    }
    return count;
}

static void build_cells(struct image_layout *layout, struct arena *arena)
{
    size_t count = 0;
    for (size_t i = 0; i < layout->slot_count; i++)
        count += list_cells(&layout->slots[i], NULL);
    struct image_cell *cells = arena_new(arena, count, sizeof *cells);
    for (size_t i = 0, at = 0; i < layout->slot_count; i++)
        at += list_cells(&layout->slots[i], cells + at);
    qsort(cells, count, sizeof *cells, compare_cells);

    size_t unique = 0;
    for (size_t i = 0; i < count; i++) {
        if (unique == 0 || compare_cells(&cells[unique - 1], &cells[i]) != 0)
            cells[unique++] = cells[i];
        else if (cells[unique - 1].slot != cells[i].slot)
            cells[unique - 1].slot = NULL; /* several units share this cell */
        layout->end[cells[i].address.space] = cells[i].address.index + 1;
    }
    layout->cells = cells;
    layout->cell_count = unique;
}

static void index_cells(const struct image_layout *layout, struct sim_slot *slot,
                        struct arena *arena)
{
    const struct unit_type *type = slot->type;
    slot->positions = arena_new(arena, type->cell_count, sizeof *slot->positions);
    for (size_t i = 0; i < type->cell_count; i++) {
        struct address at = place_address(type->cells[i].place, slot->index, slot->parent_index);
        slot->positions[i] = (uint32_t)(image_layout_find(layout, at) - layout->cells);
    }
}

void image_layout_build(struct image_layout *layout, const struct map *map, struct arena *arena)
{
    *layout = (struct image_layout){.map = map};
    build_slots(layout, arena);
    build_cells(layout, arena);
    for (size_t i = 0; i < layout->slot_count; i++)
        index_cells(layout, &layout->slots[i], arena);
}

void image_layout_number_slots(struct image_layout *layout, uint32_t *image)
{
    for (struct sim_slot *slot = layout->slots; slot < layout->slots + layout->slot_count; slot++) {
        const struct unit_type *type = slot->type;
        int first = type->first;
        if (type->first_from) {
            struct image_view owner = {
                layout, image_layout_owner(layout, slot, type->first_from_type), image};
            struct value value = image_get(owner, type->first_from);
            if (value_known(&value))
                first = (int)value.number;
        }
        slot->number = first + slot->index;
        if (type->parent)
            slot->parent_number = image_layout_owner(layout, slot, type->parent)->number;
    }
}

const struct image_cell *image_layout_find(const struct image_layout *layout,
                                           struct address address)
{
    struct image_cell key = {.address = address};
    return bsearch(&key, layout->cells, layout->cell_count, sizeof key, compare_cells);
}

const struct sim_slot *image_layout_owner(const struct image_layout *layout,
                                          const struct sim_slot *from, const struct unit_type *type)
{
    const struct sim_slot *first = layout->slots;
    while (first->type != type)
        first++;
    return type == from->type->parent ? first + from->parent_index : first;
}

enum direction image_direction(const struct point *point)
{
    return point->as_written ? AS_WRITTEN : AS_READ;
}

/* The cells of a point have consecutive addresses, so they are also consecutive in an image. */
static uint32_t *cells_of(struct image_view view, const struct point *point)
{
    return view.image + view.slot->positions[point->cell];
}

struct limits image_limits(struct image_view view, const struct point *point,
                           enum direction direction)
{
    const struct point *source = point->decimals_from;
    if (!source)
        return codec_limits(point, direction);
    struct limits source_limits = codec_limits(source, AS_READ);
    struct value decimals =
        codec_decode(source, &source_limits, AS_READ, cells_of(view, source), view.slot->index);
    return codec_limits_scaled(point, direction, value_known(&decimals) ? (int)decimals.number : 0);
}

struct value image_get(struct image_view view, const struct point *point)
{
    enum direction direction = image_direction(point);
    struct limits limits = image_limits(view, point, direction);
    return codec_decode(point, &limits, direction, cells_of(view, point), view.slot->index);
}

void image_put(struct image_view view, const struct point *point, const struct value *value)
{
    enum direction direction = image_direction(point);
    struct limits limits = image_limits(view, point, direction);
    codec_encode(point, &limits, direction, value, cells_of(view, point), view.slot->index);
}

void image_shift(struct image_view view, const struct point *point, double offset)
{
    struct value value = image_get(view, point);
    if (!value_known(&value) || value.choice)
        return;
    struct range range = image_limits(view, point, AS_READ).range;
    /* The offset is rounded to the point's decimals, because a float point would keep every
     * digit. */
    double steps = number_power_of_ten(value.decimals);
    value.number += number_round(offset * steps) / steps;
    value.number = number_min(number_max(value.number, range.min), range.max);
    image_put(view, point, &value);
}

void image_clear(struct image_view view, const struct point *point)
{
    uint32_t *cells = cells_of(view, point);
    if (point->bit < 0)
        memset(cells, 0, point->cell_count * sizeof *cells);
    else
        *cells &= ~(((1u << point->width) - 1) << point_bit(point, view.slot->index));
}

void image_put_setting(struct image_view view, const struct point *point,
                       const struct value *written)
{
    const struct unit_type *type = view.slot->type;
    for (const struct point *setting = type->points; setting < type->points + type->point_count;
         setting++) {
        if (setting->as_written &&
            address_compare(type->cells[setting->cell].place.base, point->write_place.base) == 0) {
            struct limits limits = image_limits(view, point, AS_WRITTEN);
            codec_encode(point, &limits, AS_WRITTEN, written, cells_of(view, setting),
                         view.slot->index);
        }
    }
}

static bool fetch(void *context, const struct reference *reference, struct value *out)
{
    struct image_view view = *(const struct image_view *)context;
    if (reference->relation)
        return false;
    if (reference->owner)
        view.slot = image_layout_owner(view.layout, view.slot, reference->owner);
    *out = image_get(view, reference->point);
    return true;
}

bool image_condition_holds(struct image_view view, const struct expr *condition)
{
    struct expr_scope scope = {.fetch = fetch, .context = &view, .slot = view.slot->index};
    return expr_test(condition, &scope) == TRUTH_YES;
}
