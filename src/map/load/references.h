/* Pass 5: resolves every setting that refers to a point: relations, conditions, columns and rules.
 * This pass comes last because a setting may refer to a point that is declared after it. Private to
 * the loader; see loader.h. */
#ifndef MAP_LOAD_REFERENCES_H
#define MAP_LOAD_REFERENCES_H

#include "map/load/loader.h"

bool references_resolve(struct loader *loader);

#endif
