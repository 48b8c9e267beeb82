#include "map/load/display.h"

#include "map/codec.h"

/* Resolves a list of point keys. Points that have no address in this map are left out. */
static bool load_point_list(struct loader *loader, const struct kind *kind,
                            const struct conf *group, const char *name, struct column *out)
{
    const char **keys = NULL, **tags = NULL;
    if (!loader_text_list(loader, group, name, 0, &keys) ||
        !loader_text_list(loader, group, "tags", 0, &tags))
        return false;
    const struct conf *at = conf_child(group, name);
    out->points = arena_new(&loader->map->arena, conf_length(at) + 1, sizeof(struct point *));
    out->tags = tags;
    for (size_t i = 0; keys && keys[i]; i++) {
        const struct point *point;
        if (!loader_find_readable_point(loader, kind, at, keys[i], &point))
            return false;
        if (tags && !tags[i])
            return conf_fail(at, loader->error, "'tags' needs a word for each point");
        if (point && tags)
            tags[out->count] = tags[i];
        if (point)
            out->points[out->count++] = point;
    }
    return true;
}

static bool load_column(struct loader *loader, struct kind *kind, const struct conf *entry)
{
    static const char *const keys[] = {"title", "show", "tags", "trend", "priority", NULL};
    struct column column = {.priority = 5};
    bool trend = false;
    if (!conf_check_keys(entry, keys, loader->error) ||
        !conf_require(entry, "title", loader->error) ||
        !loader_text(loader, entry, "title", 0, &column.title) ||
        !conf_int(entry, "priority", 1, 9, &column.priority, loader->error) ||
        !conf_bool(entry, "trend", &trend, loader->error) ||
        (!trend && !conf_require(entry, "show", loader->error)) ||
        !load_point_list(loader, kind, entry, "show", &column))
        return false;
    column.style = trend ? COLUMN_TREND : column.tags ? COLUMN_FLAGS : COLUMN_VALUE;
    if (trend ? kind->trend_count : column.count)
        kind->columns[kind->column_count++] = column;
    return true;
}

bool display_load(struct loader *loader, struct kind *kind)
{
    const struct conf *entry = loader_kind_settings(loader, kind), *columns;
    struct column running = {0}, trend = {0};
    if (!load_point_list(loader, kind, entry, "running", &running) ||
        !load_point_list(loader, kind, entry, "trend", &trend) ||
        !conf_nested(entry, "columns", CONF_LIST, &columns, loader->error))
        return false;
    kind->running = running.points[0];

    for (; kind->trend_count < trend.count; kind->trend_count++) {
        if (kind->trend_count == MAP_TREND_SERIES ||
            !codec_is_number(trend.points[kind->trend_count]))
            return conf_fail(conf_child(entry, "trend"), loader->error,
                             "'trend' takes up to %d points, each a number", MAP_TREND_SERIES);
        kind->trend[kind->trend_count] = trend.points[kind->trend_count];
    }

    if (conf_length(columns) > 24)
        return conf_fail(columns, loader->error, "a pane can have at most 24 columns");
    kind->columns = arena_new(&loader->map->arena, conf_length(columns), sizeof *kind->columns);
    CONF_EACH (column, columns) {
        if (!load_column(loader, kind, column))
            return false;
    }
    return true;
}
