/* Builds the points of a kind: their labels, their alarms and the cells that they occupy. Private
 * to the loader; see loader.h. */
#ifndef MAP_LOAD_POINTS_H
#define MAP_LOAD_POINTS_H

#include "map/load/loader.h"

/* Appends the kind's points and their cells to the arrays of `type`. Those arrays are on the heap;
 * the caller moves them into the map's arena once all kinds are loaded. */
bool points_load(struct loader *loader, struct unit_type *type, const struct kind *kind);

#endif
