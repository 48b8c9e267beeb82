/* The register image of a simulated device. An image is an array that holds the raw value of every
 * cell in the device's map. A layout lists the map's slots, and says which address each element of
 * an image stands for. A device has one layout and several images.
 *
 * A layout is allocated in the caller's arena, and the caller owns the images. Only one thread at a
 * time may use an image. */
#ifndef SIM_IMAGE_H
#define SIM_IMAGE_H

#include "map/codec.h"
#include "map/expr.h"

/* One slot of a unit type, and the unit that the scenario puts there. */
struct sim_slot {
    const struct unit_type *type;
    int number, parent_number; /* the numbers in the unit's id */
    int index, parent_index;   /* slot indexes from 0, as place_address() takes them */
    const struct kind *kind;   /* NULL if the slot is empty */
    uint32_t *positions;       /* where in an image each of the type's cells is */
    char id[32];
    const char *name; /* the name that the scenario gives to the unit, or NULL */
    bool ignores_writes;
};

struct image_cell {
    struct address address;
    /* The slot that the cell belongs to. NULL for a presence cell or a cell that several slots
     * share, which is valid even when a slot is empty. */
    const struct sim_slot *slot;
};

struct image_layout {
    const struct map *map;
    struct sim_slot *slots;
    size_t slot_count;
    struct image_cell *cells; /* sorted by address; an image has the same order */
    size_t cell_count;
    uint32_t end[SPACE_COUNT]; /* one past the last address of each space */
};

void image_layout_build(struct image_layout *layout, const struct map *map, struct arena *arena);

/* Gives each slot its unit number. For some types, the first number is a value in the image. */
void image_layout_number_slots(struct image_layout *layout, uint32_t *image);

/* Returns NULL if the map has no cell at the address. */
const struct image_cell *image_layout_find(const struct image_layout *layout,
                                           struct address address);

/* Returns the slot of `type` that the slot `from` refers to: its parent's, or a lone unit's. */
const struct sim_slot *image_layout_owner(const struct image_layout *layout,
                                          const struct sim_slot *from,
                                          const struct unit_type *type);

/* Gives access to the points of one unit in one image. */
struct image_view {
    const struct image_layout *layout;
    const struct sim_slot *slot;
    uint32_t *image;
};

/* Returns the range and scale of a point, using the decimals in the image if the device reports
 * them. */
struct limits image_limits(struct image_view view, const struct point *point,
                           enum direction direction);

/* The point must be readable for these three functions. */
struct value image_get(struct image_view view, const struct point *point);
void image_put(struct image_view view, const struct point *point, const struct value *value);
void image_clear(struct image_view view, const struct point *point);

/* Adds to a readable number, within its range. Does nothing if it has no value or a named one. */
void image_shift(struct image_view view, const struct point *point, double offset);

/* Stores a written value at the point's `setting` address. Does nothing if the point is written at
 * the address where it is read. */
void image_put_setting(struct image_view view, const struct point *point,
                       const struct value *written);

/* Whether the condition is true. An unknown result counts as false. */
bool image_condition_holds(struct image_view view, const struct expr *condition);

/* Returns whether the point's cells hold read codes or write codes. */
enum direction image_direction(const struct point *point);

#endif
