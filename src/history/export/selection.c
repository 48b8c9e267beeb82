#include "history/export/selection.h"

#include "base/text.h"
#include "history/read/replay.h"

#include <string.h>
#include <strings.h>

static size_t list_length(const char *const *list)
{
    size_t length = 0;
    while (list[length])
        length++;
    return length;
}

/* The list must have room for one more. */
static void add_once(const char **list, const char *text)
{
    if (!text_in_list(text, list))
        list[list_length(list)] = text;
}

bool selection_has_unit(const struct history_selection *selection, const char *full_id)
{
    return !selection->units || text_in_list(full_id, selection->units);
}

bool selection_has_point(const struct history_selection *selection, const char *key)
{
    return text_in_list(key, selection->points);
}

static bool names_same_unit(const struct unit_id *typed, const char *full_id)
{
    struct unit_id id;
    return unit_id_parse(full_id, &id) && typed->number == id.number && typed->inner == id.inner &&
           strcmp(typed->kind, id.kind) == 0 &&
           (!typed->device[0] || strcmp(typed->device, id.device) == 0);
}

/* Returns a replay that is at the last record, or NULL if that cannot be read. */
static struct replay *open_last_moment(struct history *history)
{
    struct period recorded;
    struct error ignored;
    if (!history_recorded_period(history, &recorded, &ignored))
        return NULL;
    struct replay *replay = replay_open(history, (struct period){recorded.to, recorded.to}, NULL);
    if (replay_next(replay, &ignored) == REPLAY_MOMENT)
        return replay;
    replay_close(replay);
    return NULL;
}

/* Only a site and its map can tell which unit "7" is, or that "1/idu7" is a lone device's idu7. */
static bool find_in_last_site(struct history *history, const char *typed, char *out, size_t size)
{
    struct replay *replay = open_last_moment(history);
    if (!replay)
        return false;
    size_t device, unit;
    struct error ignored;
    bool found = site_find_unit(replay_site(replay), typed, &device, &unit, &ignored);
    if (found) {
        const struct device *holder = &replay_site(replay)->devices[device];
        unit_full_id(holder, &holder->units[unit], out, size);
    }
    replay_close(replay);
    return found;
}

static bool add_matching_units(const char **chosen, const char *const *recorded, const char *typed)
{
    struct unit_id id;
    bool found = false;
    for (bool valid = unit_id_parse(typed, &id); valid && *recorded; recorded++) {
        if (names_same_unit(&id, *recorded)) {
            add_once(chosen, *recorded);
            found = true;
        }
    }
    return found;
}

static bool fail_never_had(const char *what, const char *typed, const char *const *recorded,
                           struct error *error)
{
    char clean[SITE_KEY_SIZE];
    text_clean(clean, sizeof clean, typed);
    const char *nearest = NULL;
    for (; *recorded; recorded++)
        nearest = text_closer_match(clean, nearest, *recorded);
    error_set(error, "the history has no %s '%s'", what, clean);
    if (nearest)
        text_append(error->text, sizeof error->text, "; did you mean %s?", nearest);
    return false;
}

bool selection_choose_units(struct history_selection *selection, struct history *history,
                            const char *const *typed, struct arena *arena, struct error *error)
{
    selection->units = NULL;
    if (!*typed || text_in_list("all", typed))
        return true;
    const char *const *recorded = history_unit_ids(history, arena, error);
    if (!recorded)
        return false;
    selection->units = arena_new(arena, list_length(recorded) + 1, sizeof(char *));
    for (char id[SITE_ID_SIZE]; *typed; typed++) {
        if (!add_matching_units(selection->units, recorded, *typed) &&
            !(find_in_last_site(history, *typed, id, sizeof id) &&
              add_matching_units(selection->units, recorded, id)))
            return fail_never_had("unit", *typed, recorded, error);
    }
    return true;
}

static bool map_has_key(const struct map *map, const char *key)
{
    for (size_t t = 0; t < map->type_count; t++) {
        for (size_t i = 0; i < map->types[t].point_count; i++) {
            if (strcasecmp(key, map->types[t].points[i].key) == 0)
                return true;
        }
    }
    return false;
}

static bool last_maps_have_key(struct history *history, const char *key)
{
    struct replay *replay = open_last_moment(history);
    if (!replay)
        return false;
    const struct site *site = replay_site(replay);
    bool found = false;
    for (size_t d = 0; d < site->device_count; d++)
        found |= site->devices[d].map && map_has_key(site->devices[d].map, key);
    replay_close(replay);
    return found;
}

bool selection_choose_points(struct history_selection *selection, struct history *history,
                             const char *list, struct arena *arena, struct error *note,
                             struct error *error)
{
    const char *const *recorded = history_point_keys(history, arena, error);
    if (!recorded)
        return false;
    selection->points = arena_new(arena, list_length(recorded) + 1, sizeof(char *));
    char *rest, *key = strtok_r(arena_strdup(arena, list), ", ", &rest);
    if (!key)
        return error_set(error, "--points takes a list such as room_temp,setpoint, or all");
    for (; key; key = strtok_r(NULL, ", ", &rest)) {
        bool all = strcasecmp(key, "all") == 0;
        if (!all && !text_in_list(key, recorded)) {
            if (!last_maps_have_key(history, key))
                return fail_never_had("point", key, recorded, error);
            text_append(note->text, sizeof note->text, "%s%s",
                        note->text[0] ? ", " : "the history has no values of ", key);
        }
        for (const char *const *each = recorded; *each; each++) {
            if (all || strcasecmp(key, *each) == 0)
                add_once(selection->points, *each);
        }
    }
    return true;
}
