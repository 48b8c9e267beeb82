/* Reads how units of a kind are displayed: the columns, the trend series, and the point that tells
 * whether a unit is running. Private to the loader; see loader.h. */
#ifndef MAP_LOAD_DISPLAY_H
#define MAP_LOAD_DISPLAY_H

#include "map/load/loader.h"

bool display_load(struct loader *loader, struct kind *kind);

#endif
