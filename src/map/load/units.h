/* Pass 3: builds the unit types, their kinds and their points from the `units` group. Private to
 * the loader; see loader.h. */
#ifndef MAP_LOAD_UNITS_H
#define MAP_LOAD_UNITS_H

#include "map/load/loader.h"

bool units_load(struct loader *loader);

#endif
