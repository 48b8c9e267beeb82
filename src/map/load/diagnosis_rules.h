/* The last pass of the loader: each kind's reasons, findings and usage. Private to the loader. */
#ifndef MAP_LOAD_DIAGNOSIS_RULES_H
#define MAP_LOAD_DIAGNOSIS_RULES_H

#include "map/load/loader.h"

bool diagnosis_rules_load(struct loader *loader);

#endif
