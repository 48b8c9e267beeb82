/* Builds a point's choices: the named values in `values`, the "no value" codes in `none`, and the
 * additional valid readings in `also`. Private to the loader; see loader.h. */
#ifndef MAP_LOAD_CHOICES_H
#define MAP_LOAD_CHOICES_H

#include "map/load/loader.h"

bool choices_load(struct loader *loader, const struct conf *settings, struct point *point);

/* Like choices_load(), for a point of type "switch", whose named values are off and on. */
bool choices_load_switch(struct loader *loader, const struct conf *settings, struct point *point);

#endif
