#include "history/export/present_names.h"

#include "history/read/replay.h"
#include "site/store/restore.h"

#include <stdlib.h>
#include <string.h>

struct named_id {
    const char *id, *name;
};

struct present_names {
    const struct names *names;
    struct replay *replay;
    const struct site *site; /* the devices of the last record; NULL if there are none to name */
    struct arena arena;
    struct named_id *found;
    size_t count;
};

struct present_names *present_names_new(struct history *history, const struct names *names)
{
    struct present_names *present = memory_new(1, sizeof *present);
    struct period recorded;
    struct error ignored; /* events can be read without their map, and keep their recorded names */
    present->names = names;
    if (names->count && history_recorded_period(history, &recorded, &ignored)) {
        present->replay = replay_open(history, (struct period){recorded.to, recorded.to}, NULL);
        if (replay_next(present->replay, &ignored) == REPLAY_MOMENT)
            present->site = replay_site(present->replay);
    }
    return present;
}

void present_names_free(struct present_names *present)
{
    if (present->replay)
        replay_close(present->replay);
    arena_free(&present->arena);
    free(present->found);
    free(present);
}

/* The unit may have left, so it is placed on an empty copy of its device, which names it. */
static const char *name_on_device(struct present_names *present, const struct device *device,
                                  const struct unit_id *id)
{
    struct store *store = store_new("", &(struct site_features){0}, present->names);
    size_t index = store_add_device(store, device->line, device->address, device->prefix);
    const struct device *copy = &store_site(store)->devices[index];
    store_set_map(store, copy, (struct map_choice){.map = device->map});
    const struct unit *unit = restore_unit(store, copy, id, id->kind, "");
    const char *name = arena_strdup(&present->arena, unit ? unit->name : "");
    store_free(store);
    return name;
}

static const char *look_up(struct present_names *present, const char *full_id)
{
    struct unit_id id;
    for (size_t d = 0; d < present->site->device_count && unit_id_parse(full_id, &id); d++) {
        const struct device *device = &present->site->devices[d];
        if (device->map && strcmp(device->prefix, id.device) == 0)
            return name_on_device(present, device, &id);
    }
    return "";
}

const char *present_name(struct present_names *present, const char *full_id, const char *recorded)
{
    if (!present->site)
        return recorded;
    size_t i = 0;
    while (i < present->count && strcmp(present->found[i].id, full_id) != 0)
        i++;
    if (i == present->count) {
        present->found = memory_extend(present->found, present->count++, sizeof *present->found);
        present->found[i] =
            (struct named_id){arena_strdup(&present->arena, full_id), look_up(present, full_id)};
    }
    return present->found[i].name[0] ? present->found[i].name : recorded;
}
