/* Pass 1: merges a map over the maps that it extends. Groups are merged key by key, and any other
 * setting replaces that of the base. Private to the loader; see loader.h. */
#ifndef MAP_LOAD_EXTENDS_H
#define MAP_LOAD_EXTENDS_H

#include "map/load/loader.h"

/* Sets loader->root to the merged settings. The nodes of `top` are moved into that tree. */
bool extends_merge(struct loader *loader, struct conf *top);

#endif
