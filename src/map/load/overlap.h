/* Pass 4: rejects a map in which two points occupy the same bit of the same address. Private to the
 * loader; see loader.h. */
#ifndef MAP_LOAD_OVERLAP_H
#define MAP_LOAD_OVERLAP_H

#include "map/load/loader.h"

bool overlap_check(struct loader *loader);

#endif
