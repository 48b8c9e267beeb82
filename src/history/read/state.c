#include "history/read/internal.h"

#include "base/text.h"
#include "site/reading.h"
#include "site/store/restore.h"

#include <stdlib.h>
#include <string.h>

size_t state_series(struct played_state *state, uint32_t unit, const char *id, const char *key)
{
    while (state->unit_count <= unit)
        state->units = memory_extend(state->units, state->unit_count++, sizeof *state->units);
    struct played_unit *owner = &state->units[unit];
    owner->id = id;
    /* Comparing addresses finds nearly all, because keys come from one dictionary. Each block has
     * them in the same order, so the search goes on from the last that was found. */
    for (size_t tried = 0; tried < owner->series_count; tried++) {
        if (++owner->last_found >= owner->series_count)
            owner->last_found = 0;
        if (state->series[owner->series[owner->last_found]].key == key)
            return owner->series[owner->last_found];
    }
    for (size_t i = 0; i < owner->series_count; i++) {
        struct played_series *series = &state->series[owner->series[i]];
        if (strcmp(series->key, key) == 0) {
            series->key = key;
            return owner->series[i];
        }
    }
    owner->series = memory_extend(owner->series, owner->series_count, sizeof *owner->series);
    owner->series[owner->series_count++] = state->series_count;
    state->series = memory_extend(state->series, state->series_count, sizeof *state->series);
    state->series[state->series_count] = (struct played_series){.unit = unit, .key = key};
    state->outdated = true; /* the series has no point yet */
    return state->series_count++;
}

const struct played_series *state_find(const struct played_state *state,
                                       const struct played_unit *unit, const char *key)
{
    for (size_t i = 0; i < unit->series_count; i++) {
        const struct played_series *series = &state->series[unit->series[i]];
        if (series->state != SAMPLE_UNKNOWN && strcmp(series->key, key) == 0)
            return series;
    }
    return NULL;
}

/* Returns false if the sample cannot be a value of the point, as after a change to the map. */
static bool make_record(const struct played_series *series, const struct unit *unit,
                        struct point_record *record)
{
    const struct point *point = series->point;
    /* Only the point's own cells are set, because clearing the rest would take most of the time. */
    record->type = RECORD_VALUE;
    record->stale = series->state == SAMPLE_STALE;
    if (series->state == SAMPLE_UNSUPPORTED) {
        record->type = RECORD_UNSUPPORTED;
        return true;
    }
    if (series->state == SAMPLE_UNKNOWN || (point->encoding == ENCODING_TEXT) != !!series->text)
        return false;
    if (series->text) {
        memset(record->raw, 0, sizeof record->raw);
        restore_text_cells(unit, point, series->text, record->raw);
    } else if (point->cell_count == 2) {
        record->raw[0] = series->number >> 16;
        record->raw[1] = series->number & 0xFFFF;
    } else {
        record->raw[0] = series->number;
    }
    return point->bit < 0 || series->number < 1U << point->width;
}

void state_restore(struct played_state *state, const struct played_series *series)
{
    const struct unit *unit = state->units[series->unit].unit;
    struct point_record record;
    restore_replace_point(state->store, unit, series->point,
                          make_record(series, unit, &record) ? &record : NULL);
}

/* Returns whether the text differs from the last. */
static bool put_text(struct played_series *series, const char *text)
{
    if (series->text && text ? strcmp(series->text, text) == 0 : series->text == text)
        return false;
    free(series->text);
    series->text = NULL;
    if (text)
        text_append_alloc(&series->text, "%s", text);
    return true;
}

bool state_put(struct played_state *state, size_t index, const struct sample *sample)
{
    struct played_series *series = &state->series[index];
    if (!put_text(series, sample->text) && series->state == sample->state &&
        series->number == sample->number)
        return false;
    series->state = sample->state;
    series->number = sample->number;
    if (!series->point)
        state->outdated |= series->key[0] == '@';
    else if (!state->outdated)
        state_restore(state, series);
    return true;
}

void state_forget(struct played_state *state)
{
    state->outdated = true;
    for (size_t i = 0; i < state->series_count; i++)
        state_put(state, i, &(struct sample){SAMPLE_UNKNOWN, 0, NULL});
}

void state_free(struct played_state *state)
{
    state_forget(state);
    for (size_t i = 0; i < state->unit_count; i++)
        free(state->units[i].series);
    free(state->units);
    free(state->series);
    store_free(state->store);
}

bool played_has_trend(const struct played_unit *played)
{
    return played->unit && played->unit->kind_known && played->unit->kind->trend_count;
}

bool played_trend_value(const struct played_state *state, const struct played_unit *played,
                        size_t series, double *number)
{
    struct value value = unit_value(store_site(state->store), played->device, played->unit,
                                    played->unit->kind->trend[series]);
    *number = value.number;
    return value.quality == QUALITY_GOOD;
}
