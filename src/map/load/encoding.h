/* Reads how a point's cells are converted to a value: its encoding, scale, ranges and choices.
 * Private to the loader; see loader.h. */
#ifndef MAP_LOAD_ENCODING_H
#define MAP_LOAD_ENCODING_H

#include "map/load/loader.h"

/* The point's address, access and alarm severity must already be set. */
bool encoding_load(struct loader *loader, const struct conf *settings, struct point *point);

#endif
