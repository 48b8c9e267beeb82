#include "history/read/internal.h"

#include "base/assets.h"
#include "base/text.h"
#include "history/file/series_key.h"
#include "site/store/restore.h"

#include <stdlib.h>
#include <string.h>

struct built_device {
    const struct played_unit *record; /* its DEVICE_UNIT */
    uint32_t order;
    char prefix[SITE_PREFIX_SIZE];
    const struct map *recorded_map; /* if another map replaces it and it is here; otherwise NULL */
};

struct builder {
    struct played_state *state;
    struct history *history;
    struct built_device *devices;
    size_t device_count;
};

int64_t build_clock_ms(time_t time)
{
    return time > 0 ? (int64_t)time * 1000 : CELL_TICK_MS;
}

static const char *text_of(const struct builder *builder, const struct played_unit *unit,
                           const char *key)
{
    const struct played_series *series = state_find(builder->state, unit, key);
    return series && series->text ? series->text : "";
}

static uint32_t number_of(const struct builder *builder, const struct played_unit *unit,
                          const char *key)
{
    const struct played_series *series = state_find(builder->state, unit, key);
    return series ? series->number : 0;
}

/* The id without its device's prefix. */
static const char *short_id(const struct played_unit *unit)
{
    const char *slash = strchr(unit->id, '/');
    return slash ? slash + 1 : unit->id;
}

static bool is_on_device(const struct played_unit *unit, const struct device *device)
{
    size_t length = strlen(device->prefix);
    return unit->id && short_id(unit) == unit->id + length &&
           strncmp(unit->id, device->prefix, length) == 0;
}

static int compare_order(const void *left, const void *right)
{
    const struct built_device *a = left, *b = right;
    return (a->order > b->order) - (a->order < b->order);
}

static void find_devices(struct builder *builder)
{
    const struct played_state *state = builder->state;
    for (size_t i = 0; i < state->unit_count; i++) {
        const struct played_unit *unit = &state->units[i];
        if (!unit->id || strcmp(short_id(unit), DEVICE_UNIT) != 0 ||
            !state_find(state, unit, KEY_ORDER))
            continue;
        builder->devices =
            memory_extend(builder->devices, builder->device_count, sizeof *builder->devices);
        struct built_device *device = &builder->devices[builder->device_count++];
        *device =
            (struct built_device){.record = unit, .order = number_of(builder, unit, KEY_ORDER)};
        text_format(device->prefix, sizeof device->prefix, "%.*s", (int)(short_id(unit) - unit->id),
                    unit->id);
    }
    if (builder->device_count)
        qsort(builder->devices, builder->device_count, sizeof *builder->devices, compare_order);
}

static bool add_device(const struct builder *builder, struct built_device *built,
                       struct error *error)
{
    const struct history_options *options = history_options_of(builder->history);
    struct store *store = builder->state->store;
    const struct played_unit *record = built->record;
    char name[64];
    text_clean(name, sizeof name, text_of(builder, record, KEY_MAP));

    /* A history may come from anywhere, so it must not make us open a file by its path. */
    bool replaced = name[0] && options->map;
    const struct map *recorded =
        !name[0] || assets_is_path(name) || (replaced && strcmp(name, options->map->name) == 0)
            ? NULL
            : catalog_get(options->catalog, name, error);
    const struct map *map = replaced ? options->map : recorded;
    built->recorded_map = replaced ? recorded : NULL;
    if (name[0] && !map)
        return error_set(error,
                         "the history was made with the map '%s', which is not here; give that "
                         "map's file with --map",
                         name);
    size_t line = restore_line(store, text_of(builder, record, KEY_TARGET));
    size_t index = store_add_device(
        store, line, (int)(number_of(builder, record, KEY_ADDRESS) & 0xFF), built->prefix);
    const struct device *device = &store_site(store)->devices[index];
    store_set_map(store, device,
                  (struct map_choice){map, number_of(builder, record, KEY_GUESS),
                                      map && number_of(builder, record, KEY_CONTRADICTED)});
    restore_all_units_listed(store, device, number_of(builder, record, KEY_ALL_LISTED));
    return true;
}

/* Different maps use the same keys for points whose codes differ. So another map's point is taken
 * only if the recorded map has it at the same address. */
static const struct point *find_point(const struct built_device *built,
                                      const struct played_unit *played, const char *key)
{
    const struct unit *unit = played->unit;
    const struct point *point = series_point(played->device->map, unit, key);
    if (!point || !built->recorded_map)
        return point;
    const struct point *recorded = series_point(built->recorded_map, unit, key);
    if (!recorded)
        return NULL;
    char addresses[2][48];
    point_format_address(unit->type, point, unit->slot, unit->parent_slot, addresses[0],
                         sizeof addresses[0]);
    point_format_address(map_kind(built->recorded_map, unit->kind->id)->type, recorded, unit->slot,
                         unit->parent_slot, addresses[1], sizeof addresses[1]);
    return strcmp(addresses[0], addresses[1]) == 0 ? point : NULL;
}

static bool add_unit(const struct builder *builder, size_t device_index, struct played_unit *played,
                     struct error *error)
{
    struct played_state *state = builder->state;
    const struct device *device = &store_site(state->store)->devices[device_index];
    struct unit_id id;
    if (unit_id_parse(played->id, &id))
        played->unit = restore_unit(state->store, device, &id, text_of(builder, played, KEY_KIND),
                                    text_of(builder, played, KEY_NAME));
    /* A corrected map may have lost the unit. The rest is still shown, but not as the whole site.
     */
    if (!played->unit && !history_options_of(builder->history)->map) {
        restore_all_units_listed(state->store, device, false);
        return true;
    }
    if (!played->unit)
        return error_set(error, "the map %s has no place for the history's unit '%s'",
                         device->map->name, played->id);
    played->device = device;
    for (size_t i = 0; i < played->series_count; i++) {
        struct played_series *series = &state->series[played->series[i]];
        series->point = find_point(&builder->devices[device_index], played, series->key);
        if (series->point && series->state != SAMPLE_UNKNOWN)
            state_restore(state, series);
    }
    return true;
}

/* Lone units come first, because they tell where the others' numbers start, and then parents. */
static int nesting_of(const struct played_unit *unit)
{
    return strchr(short_id(unit), '.') ? 2 : strpbrk(short_id(unit), "0123456789") ? 1 : 0;
}

static bool add_units(const struct builder *builder, size_t device_index, struct error *error)
{
    struct played_state *state = builder->state;
    const struct device *device = &store_site(state->store)->devices[device_index];
    for (int nesting = 0; device->map && nesting <= 2; nesting++) {
        for (struct played_unit *unit = state->units; unit < state->units + state->unit_count;
             unit++) {
            if (is_on_device(unit, device) && nesting_of(unit) == nesting &&
                state_find(state, unit, KEY_KIND) && !add_unit(builder, device_index, unit, error))
                return false;
        }
    }
    return true;
}

static void add_alarms(const struct builder *builder, size_t device_index)
{
    struct played_state *state = builder->state;
    const struct device *device = &store_site(state->store)->devices[device_index];
    const struct played_unit *record = builder->devices[device_index].record;
    restore_device_done(state->store, device,
                        restore_state_named(text_of(builder, record, KEY_STATE)),
                        text_of(builder, record, KEY_PROBLEM));
    for (const struct played_unit *unit = state->units; unit < state->units + state->unit_count;
         unit++) {
        struct unit_id id;
        if (is_on_device(unit, device) && state_find(state, unit, KEY_MISSING) &&
            unit_id_parse(short_id(unit), &id))
            restore_missing_unit(state->store, device, short_id(unit),
                                 text_of(builder, unit, KEY_NAME),
                                 text_of(builder, unit, KEY_MISSING));
    }
}

static void finish_device(const struct builder *builder, size_t index, bool with_alarms)
{
    struct store *store = builder->state->store;
    const struct device *device = &store_site(store)->devices[index];
    const struct played_unit *record = builder->devices[index].record;
    const char *partner = text_of(builder, record, KEY_PARTNER);
    partner = partner[0] ? history_own_prefix(builder->history, partner) : NULL;
    store_forbid_automatic_pairing(store, device);
    if (with_alarms)
        add_alarms(builder, index);
    else
        restore_device_state(store, device,
                             restore_state_named(text_of(builder, record, KEY_STATE)),
                             text_of(builder, record, KEY_PROBLEM));
    if (partner)
        store_set_partner(store, device, partner);
}

static void start_store(const struct builder *builder, struct build_request request)
{
    struct played_state *state = builder->state;
    for (size_t i = 0; i < state->unit_count; i++) {
        state->units[i].device = NULL;
        state->units[i].unit = NULL;
    }
    for (size_t i = 0; i < state->series_count; i++)
        state->series[i].point = NULL;
    struct site_features features = {
        .events = true, .trends = true, .imported = request.imported, .saved_as = "history"};
    store_free(state->store);
    state->store =
        store_new(builder->device_count ? text_of(builder, builder->devices->record, KEY_SITE) : "",
                  &features, history_options_of(builder->history)->names);
    store_set_clock(state->store, build_clock_ms(request.time), request.time);
}

bool build_site(struct played_state *state, struct history *history, struct build_request request,
                struct error *error)
{
    struct builder builder = {.state = state, .history = history};
    find_devices(&builder);
    start_store(&builder, request);
    bool built = true;
    for (size_t i = 0; built && i < builder.device_count; i++)
        built = add_device(&builder, &builder.devices[i], error);
    for (size_t i = 0; built && i < builder.device_count; i++)
        built = add_units(&builder, i, error);
    for (size_t i = 0; built && i < builder.device_count; i++)
        finish_device(&builder, i, request.with_alarms);
    if (built)
        restore_site_done(state->store);
    state->outdated = !built;
    free(builder.devices);
    return built;
}
