/* The equipment behind one simulated device: every slot that its map has, and where their cells
 * are kept. The values themselves are in an image, an array of `cell_count` cells, so that a
 * device can keep more than one. A plant lives in the arena that it was built in. */
#ifndef SIM_PLANT_H
#define SIM_PLANT_H

#include "map/codec.h"
#include "map/expr.h"

struct slot {
    const struct unit_type *type;
    int number, outer_number; /* as in the unit's id */
    int index, outer;         /* as in place_address() */
    const struct kind *kind;  /* NULL while it holds no unit */
    char id[32];
    const char *name; /* NULL for none */
    bool ignores_writes;
};

struct plant_cell {
    struct address address;
    const struct slot *slot; /* NULL for a cell that means something even in an empty slot */
};

struct plant {
    const struct map *map;
    struct slot *slots;
    size_t slot_count;
    struct plant_cell *cells; /* sorted by address; an image has the same order */
    size_t cell_count;
    uint32_t end[SPACE_COUNT]; /* one past the last address of each space */
};

void plant_build(struct plant *plant, const struct map *map, struct arena *arena);

/* Numbers the slots, some of which count from a value in the image. */
void plant_number(struct plant *plant, uint32_t *image);

/* NULL if the map has nothing at the address. */
const struct plant_cell *plant_find(const struct plant *plant, struct address address);

/* The slot of `type` that `from` refers to: that of its parent, or of a lone unit. */
const struct slot *plant_owner(const struct plant *plant, const struct slot *from,
                               const struct unit_type *type);

/* One unit's points in one image. */
struct plant_view {
    const struct plant *plant;
    const struct slot *slot;
    uint32_t *image;
};

/* The bounds and scale of a point, with what the device itself says about its decimals. */
struct limits plant_limits(struct plant_view view, const struct point *point,
                           enum direction direction);

/* These three are for readable points. */
struct value plant_get(struct plant_view view, const struct point *point);
void plant_put(struct plant_view view, const struct point *point, const struct value *value);
void plant_clear(struct plant_view view, const struct point *point);

/* Stores a setting, as written, if the point has a place for it apart from its status. */
void plant_put_setting(struct plant_view view, const struct point *point,
                       const struct value *written);

/* Whether the condition is known to hold. */
bool plant_holds(struct plant_view view, const struct expr *condition);

/* The codes that a point reads in. */
enum direction plant_reading(const struct point *point);

#endif
