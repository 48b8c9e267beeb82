#include "history/file/series_key.h"

#include "base/text.h"

#include <string.h>

void series_key(const struct unit *unit, const struct point *point, char *out, size_t size)
{
    if (!point->kind || (unit->kind_known && point->kind == unit->kind))
        text_copy(out, size, point->key);
    else
        text_format(out, size, "%s:%s", point->kind->id, point->key);
}

const struct point *series_point(const struct map *map, const struct unit *unit, const char *key)
{
    const char *colon = strchr(key, ':');
    char kind_id[SITE_ID_SIZE];
    text_copy(kind_id, sizeof kind_id, unit->kind->id);
    if (colon)
        text_format(kind_id, sizeof kind_id, "%.*s", (int)(colon - key), key);
    const struct kind *kind = map_kind(map, kind_id);
    if (!kind || !map_kind(map, unit->kind->id) ||
        kind->type != map_kind(map, unit->kind->id)->type)
        return NULL;
    const struct point *point = kind_point(kind, colon ? colon + 1 : key);
    return point && point->readable ? point : NULL;
}
