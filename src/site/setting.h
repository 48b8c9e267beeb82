/* Which changes of a setting are events, and the words for them. The functions are pure. */
#ifndef SITE_SETTING_H
#define SITE_SETTING_H

#include "map/codec.h"

/* Whether the point is a setting whose reading, in one cell, shows what was set. */
bool setting_is_reported(const struct point *point);

/* Whether two known readings mean the same setting. The points may belong to different maps. */
bool setting_same(const struct point *one, const struct value *reading, const struct point *other,
                  const struct value *other_reading);

/* Formats "Setpoint: from 24 °C to 22 °C". Returns false unless both readings are known and mean
 * different settings. */
bool setting_describe_change(const struct point *point, const struct value *before,
                             const struct value *after, char *out, size_t size);

#endif
