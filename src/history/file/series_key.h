/* The key under which a unit's point is recorded. That is the point's own key, except for the alarm
 * of another kind of unit, which is "KIND:KEY", because two kinds can use one key for different
 * points. Any thread may call these functions. */
#ifndef HISTORY_FILE_SERIES_KEY_H
#define HISTORY_FILE_SERIES_KEY_H

#include "history/file/dictionary.h"
#include "site/site.h"

void series_key(const struct unit *unit, const struct point *point, char *out, size_t size);

/* The readable point of the unit's type that the key stands for, in this map or in another with the
 * same kinds; or NULL. */
const struct point *series_point(const struct map *map, const struct unit *unit, const char *key);

#endif
