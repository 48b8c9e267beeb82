#include "history/export/rows.h"

#include "base/text.h"
#include "history/import/hold.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

struct row_series {
    const struct point *point;
    struct value value;
    bool good;
    bool shown_good; /* what an import of the rows so far would make of it */
    bool needs_row;  /* even if it is good as before, or not good as before */
};

struct row_unit {
    char id[SITE_ID_SIZE], name[SITE_NAME_SIZE], prefix[SITE_PREFIX_SIZE];
    size_t slot;
    const struct kind *kind;
    struct row_series *series;
    size_t series_count;
    size_t good_count;
    time_t last_row;
    bool changed; /* in the present second */
};

struct rows {
    const struct history_selection *selection;
    struct row_sink sink;
    bool refused;
    struct arena arena;
    struct row_unit **units; /* in the order of their rows within a second */
    size_t unit_count;
    time_t second;
};

struct rows *rows_new(const struct history_selection *selection, struct row_sink sink)
{
    struct rows *rows = memory_new(1, sizeof *rows);
    rows->selection = selection;
    rows->sink = sink;
    return rows;
}

void rows_free(struct rows *rows)
{
    arena_free(&rows->arena);
    free(rows->units);
    free(rows);
}

/* The order depends only on the units themselves, so it is the same after an import. */
static bool comes_before(const struct row_unit *a, const struct row_unit *b)
{
    if (strlen(a->prefix) != strlen(b->prefix))
        return strlen(a->prefix) < strlen(b->prefix);
    int order = strcmp(a->prefix, b->prefix);
    return order ? order < 0 : a->slot != b->slot ? a->slot < b->slot : strcmp(a->id, b->id) < 0;
}

static struct row_unit *add_unit(struct rows *rows, const struct device *device,
                                 const struct unit *unit)
{
    const struct kind *kind = unit->kind;
    struct row_unit *record = arena_new(&rows->arena, 1, sizeof *record);
    unit_full_id(device, unit, record->id, sizeof record->id);
    text_copy(record->prefix, sizeof record->prefix, device->prefix);
    record->slot = (size_t)(unit - device->units);
    record->kind = kind;
    size_t count = 0;
    for (size_t i = 0; i < kind->point_count; i++)
        count += selection_has_point(rows->selection, kind->points[i]->key);
    record->series = arena_new(&rows->arena, count, sizeof *record->series);
    for (size_t i = 0; i < kind->point_count; i++) {
        if (selection_has_point(rows->selection, kind->points[i]->key))
            record->series[record->series_count++].point = kind->points[i];
    }

    rows->units = memory_extend(rows->units, rows->unit_count, sizeof(struct row_unit *));
    size_t place = rows->unit_count++;
    for (; place > 0 && comes_before(record, rows->units[place - 1]); place--)
        rows->units[place] = rows->units[place - 1];
    return rows->units[place] = record;
}

struct row_unit *rows_find_unit(struct rows *rows, const struct device *device,
                                const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(device, unit, id, sizeof id);
    for (size_t i = 0; i < rows->unit_count; i++) {
        if (rows->units[i]->kind == unit->kind && strcmp(rows->units[i]->id, id) == 0)
            return rows->units[i];
    }
    return selection_has_unit(rows->selection, id) ? add_unit(rows, device, unit) : NULL;
}

static void set_good(struct row_unit *record, struct row_series *series, bool good)
{
    record->good_count = record->good_count + good - series->good;
    record->changed |= good != series->good;
    series->good = good;
}

void rows_note_sample(struct row_unit *record, const struct site *site, const struct point *point)
{
    for (size_t i = 0; i < record->series_count; i++) {
        struct row_series *series = &record->series[i];
        /* A sample without a good value is worth a row only if it was one in an imported table. */
        if (series->point == point && (series->good || site->features.imported))
            record->changed = series->needs_row = true;
    }
}

void rows_update_unit(struct row_unit *record, const struct site *site, const struct device *device,
                      const struct unit *unit)
{
    text_copy(record->name, sizeof record->name, unit->name);
    for (size_t i = 0; i < record->series_count; i++) {
        struct row_series *series = &record->series[i];
        struct value value = unit_value(site, device, unit, series->point);
        bool good = value.quality == QUALITY_GOOD;
        if (good && (!series->good || !codec_same(&value, &series->value)))
            record->changed = series->needs_row = true;
        if (good)
            series->value = value;
        set_good(record, series, good);
    }
}

void rows_remove_unit(struct row_unit *record)
{
    for (size_t i = 0; i < record->series_count; i++)
        set_good(record, &record->series[i], false);
}

static void put_row(struct rows *rows, struct row_unit *record, const struct row_series *series)
{
    struct value_row row = {rows->second, record->id, record->name, series->point,
                            series->good ? &series->value : NULL};
    rows->refused = rows->refused || !rows->sink.take(rows->sink.context, &row);
    record->last_row = rows->second;
}

static bool hold_ends_now(const struct rows *rows, const struct row_unit *record)
{
    return rows->second - record->last_row == HOLD_SECONDS;
}

static void put_changes(struct rows *rows, struct row_unit *record)
{
    bool implied = !record->good_count && hold_ends_now(rows, record);
    bool was_good = false;
    for (size_t i = 0; implied && i < record->series_count; i++)
        was_good |= record->series[i].shown_good;
    for (size_t i = 0; i < record->series_count; i++) {
        struct row_series *series = &record->series[i];
        if (!(implied && was_good) && (series->needs_row || series->good != series->shown_good))
            put_row(rows, record, series);
        series->shown_good = series->good;
        series->needs_row = false;
    }
    record->changed = false;
}

/* `goes_on` says that the values hold beyond this second. Returns the next second in which a unit
 * needs a row even if nothing changes, or `limit` if that is sooner. */
static time_t put_second(struct rows *rows, bool goes_on, time_t limit)
{
    for (size_t u = 0; u < rows->unit_count; u++) {
        struct row_unit *record = rows->units[u];
        if (record->changed)
            put_changes(rows, record);
        if (!record->good_count)
            continue;
        for (size_t i = 0; goes_on && hold_ends_now(rows, record); i++) {
            if (record->series[i].good)
                put_row(rows, record, &record->series[i]);
        }
        if (limit - record->last_row > HOLD_SECONDS)
            limit = record->last_row + HOLD_SECONDS;
    }
    return limit;
}

bool rows_move_to(struct rows *rows, time_t time)
{
    while (rows->second < time && !rows->refused)
        rows->second = put_second(rows, true, time);
    return !rows->refused;
}

void rows_note_gap(struct rows *rows, time_t resumes)
{
    time_t unknown_from = resumes > rows->second ? rows->second + 1 : rows->second;
    for (size_t u = 0; u < rows->unit_count; u++) {
        if (!rows->units[u]->changed && hold_ends_now(rows, rows->units[u]))
            rows_remove_unit(rows->units[u]);
    }
    rows_move_to(rows, unknown_from);
    for (size_t u = 0; u < rows->unit_count; u++)
        rows_remove_unit(rows->units[u]);
}

void rows_finish(struct rows *rows)
{
    put_second(rows, false, rows->second);
}
