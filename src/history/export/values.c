#include "history/export/values.h"

#include "base/text.h"
#include "history/read/replay.h"

#include <stdlib.h>
#include <string.h>

/* What a slot held at the last moment. */
struct watched_slot {
    const struct kind *kind; /* NULL if it was empty */
    int number;
    struct row_unit *record; /* NULL unless its unit is selected */
    bool changed;
};

struct watched_device {
    const struct map *map;
    char prefix[SITE_PREFIX_SIZE];
    enum device_state state;
    struct watched_slot *slots;
    size_t slot_count;
    bool shared_value_changed; /* one of a lone unit, which any other unit's may depend on */
};

struct watched_site {
    struct rows *rows;
    struct watched_device *devices;
    size_t device_count;
};

static void forget_devices(struct watched_site *watched)
{
    for (size_t d = 0; d < watched->device_count; d++) {
        for (size_t u = 0; u < watched->devices[d].slot_count; u++) {
            if (watched->devices[d].slots[u].record)
                rows_remove_unit(watched->devices[d].slots[u].record);
        }
        free(watched->devices[d].slots);
    }
    free(watched->devices);
    *watched = (struct watched_site){.rows = watched->rows};
}

static void watch_devices(struct watched_site *watched, const struct site *site)
{
    bool same = watched->devices && watched->device_count == site->device_count;
    for (size_t d = 0; same && d < site->device_count; d++)
        same = watched->devices[d].map == site->devices[d].map &&
               strcmp(watched->devices[d].prefix, site->devices[d].prefix) == 0;
    if (same)
        return;
    forget_devices(watched);
    watched->devices = memory_new(site->device_count, sizeof *watched->devices);
    watched->device_count = site->device_count;
    for (size_t d = 0; d < site->device_count; d++) {
        struct watched_device *each = &watched->devices[d];
        each->map = site->devices[d].map;
        text_copy(each->prefix, sizeof each->prefix, site->devices[d].prefix);
        each->slot_count = site->devices[d].unit_count;
        each->slots = memory_new(each->slot_count, sizeof *each->slots);
    }
}

/* An id states a kind to whoever imports it, so a unit has no rows while its kind is unknown. */
static void watch_slot(struct rows *rows, struct watched_slot *slot, const struct device *device,
                       const struct unit *unit)
{
    const struct kind *kind = unit->present && unit->kind_known ? unit->kind : NULL;
    if (kind == slot->kind && (!kind || unit->number == slot->number))
        return;
    if (slot->record)
        rows_remove_unit(slot->record);
    *slot = (struct watched_slot){kind, unit->number,
                                  kind ? rows_find_unit(rows, device, unit) : NULL, true};
}

/* Decodes again only the units whose values can have changed, which is few at most moments. */
static void update_units(struct watched_device *watched, const struct site *site,
                         const struct device *device)
{
    bool all = watched->shared_value_changed || watched->state != device->state;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        const struct watched_slot *slot = &watched->slots[u];
        if (slot->record &&
            (all || slot->changed ||
             (unit->parent != SITE_NO_UNIT && watched->slots[unit->parent].changed)))
            rows_update_unit(slot->record, site, device, unit);
    }
    for (size_t u = 0; u < device->unit_count; u++)
        watched->slots[u].changed = false;
    watched->shared_value_changed = false;
    watched->state = device->state;
}

static void watch_moment(struct watched_site *watched, struct replay *replay)
{
    const struct site *site = replay_site(replay);
    watch_devices(watched, site);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        for (size_t u = 0; u < device->unit_count; u++)
            watch_slot(watched->rows, &watched->devices[d].slots[u], device, &device->units[u]);
    }
    size_t count;
    const struct site_sample *samples = replay_samples(replay, &count);
    for (size_t i = 0; i < count; i++) {
        struct watched_device *device = &watched->devices[samples[i].device - site->devices];
        struct watched_slot *slot = &device->slots[samples[i].unit - samples[i].device->units];
        slot->changed = true;
        device->shared_value_changed |= !samples[i].unit->type->count;
        if (slot->record)
            rows_note_sample(slot->record, site, samples[i].point);
    }
    for (size_t d = 0; d < site->device_count; d++)
        update_units(&watched->devices[d], site, &site->devices[d]);
}

bool values_export(struct history *history, const struct history_selection *selection,
                   struct row_sink sink, struct error *warning, struct error *error)
{
    struct watched_site watched = {.rows = rows_new(selection, sink)};
    struct replay *replay = replay_open(history, selection->period, selection->units);
    enum replay_step step;
    bool in_gap = false, wanted = true;
    while (wanted && (step = replay_next(replay, error)) != REPLAY_END && step != REPLAY_FAILED) {
        /* The last gap gets no rows, because an import ends at the last row. */
        if (in_gap) {
            rows_note_gap(watched.rows, replay_time(replay));
            forget_devices(&watched);
        }
        wanted = rows_move_to(watched.rows, replay_time(replay));
        in_gap = step == REPLAY_GAP;
        if (!in_gap)
            watch_moment(&watched, replay);
    }
    if (step == REPLAY_END) {
        if (!in_gap && watched.device_count)
            rows_move_to(watched.rows, selection->period.to);
        rows_finish(watched.rows);
    }
    if (replay_damaged_intervals(replay))
        error_set(warning, "the history is damaged, and up to %zu hours of values are missing",
                  2 * replay_damaged_intervals(replay));
    forget_devices(&watched);
    replay_close(replay);
    rows_free(watched.rows);
    return step != REPLAY_FAILED;
}
