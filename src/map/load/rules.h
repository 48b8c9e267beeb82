/* Reads how units of a kind are edited: the rules, and the order in which points are written.
 * Private to the loader; see loader.h. */
#ifndef MAP_LOAD_RULES_H
#define MAP_LOAD_RULES_H

#include "map/load/loader.h"

bool rules_load(struct loader *loader, struct kind *kind);

#endif
