/* Pass 2: reads what a map says about its device as a whole: the title, the ids of its kinds, the
 * serial settings, the address switches, the meaning of exception 04, the settling time and the
 * probes. Private to the loader; see loader.h. */
#ifndef MAP_LOAD_OUTLINE_H
#define MAP_LOAD_OUTLINE_H

#include "map/load/loader.h"

bool outline_load(struct loader *loader);

#endif
