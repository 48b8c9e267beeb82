#include "map/load/outline.h"

#define DEFAULT_SETTLE_MS 3000

static bool load_serial(struct loader *loader)
{
    static const char *const keys[] = {"baud", "parity", "stop_bits", NULL};
    const struct conf *group = conf_child(loader->root, "serial");
    struct serial *serial = &loader->map->serial;
    *serial = (struct serial){.baud = 9600, .stop_bits = 1};
    int parity = 0;
    if (group && !(conf_check_keys(group, keys, loader->error) &&
                   conf_int(group, "baud", 110, 4000000, &serial->baud, loader->error) &&
                   conf_word(group, "parity", serial_parity_names, &parity, loader->error) &&
                   conf_int(group, "stop_bits", 1, 2, &serial->stop_bits, loader->error)))
        return false;
    serial->parity = SERIAL_PARITY_LETTERS[parity];
    return true;
}

static bool load_switches(struct loader *loader)
{
    static const char *const keys[] = {"banks", "size", "note", NULL};
    const struct conf *group = conf_child(loader->root, "switches");
    struct switches *switches = &loader->map->switches;
    *switches = (struct switches){.size = 8, .note = ""};
    return !group || (conf_check_keys(group, keys, loader->error) &&
                      conf_require(group, "banks", loader->error) &&
                      loader_text_list(loader, group, "banks", 0, &switches->banks) &&
                      conf_int(group, "size", 1, 8, &switches->size, loader->error) &&
                      loader_text(loader, group, "note", 0, &switches->note));
}

static bool load_no_data(struct loader *loader)
{
    static const char *const keys[] = {"label", "hint", NULL};
    const struct conf *group = conf_child(loader->root, "no_data");
    return !group || (conf_check_keys(group, keys, loader->error) &&
                      loader_text(loader, group, "label", 0, &loader->map->no_data_label) &&
                      loader_text(loader, group, "hint", 0, &loader->map->no_data_hint));
}

static bool load_probe_codes(struct loader *loader, const struct conf *list, struct probe *probe)
{
    uint32_t *codes = arena_new(&loader->map->arena, conf_length(list), sizeof *codes);
    probe->codes = codes;
    CONF_EACH (code, list) {
        if (!conf_expect(code, CONF_INTEGER, loader->error))
            return false;
        codes[probe->code_count++] = (uint32_t)(int64_t)code->number;
    }
    return true;
}

static bool load_probe(struct loader *loader, const struct conf *group, struct probe *probe)
{
    static const char *const keys[] = {"at", "count", "stride", "among", "expect", "codes", NULL};
    static const char *const expects[] = {"one-of", "none-of", "non-zero", "zero",
                                          "answer", "refusal", NULL};
    const struct conf *codes;
    int expect = 0;
    probe->count = probe->stride = 1;
    probe->sampled = conf_child(group, "among");
    if (!conf_check_keys(group, keys, loader->error) || !conf_require(group, "at", loader->error) ||
        !conf_require(group, "expect", loader->error) ||
        !loader_address(loader, group, "at", &probe->at, NULL) ||
        !loader_address(loader, group, "among", &probe->among, NULL) ||
        !conf_int(group, "count", 1, 2000, &probe->count, loader->error) ||
        !conf_int(group, "stride", 1, 65535, &probe->stride, loader->error) ||
        !conf_word(group, "expect", expects, &expect, loader->error) ||
        !conf_nested(group, "codes", CONF_LIST, &codes, loader->error))
        return false;
    probe->expect = (enum probe_expect)expect;

    uint32_t steps = (uint32_t)probe->count - 1;
    if (probe->at.index + steps * (uint32_t)probe->stride > space_info(probe->at.space)->last ||
        probe->among.index + steps > space_info(probe->among.space)->last)
        return conf_fail(group, loader->error, "this probe reads past the last address");
    bool needs_codes = probe->expect == PROBE_ONE_OF || probe->expect == PROBE_NONE_OF;
    return (!needs_codes || conf_require(group, "codes", loader->error)) &&
           load_probe_codes(loader, codes, probe);
}

static bool load_probes(struct loader *loader)
{
    static const char *const keys[] = {"rank", "guess", "require", "signs", "rivals", NULL};
    struct map *map = loader->map;
    const struct conf *group = conf_child(loader->root, "identify"), *lists[PROBE_ROLE_COUNT];
    map->rank = 50;
    if (!group)
        return true;
    if (!conf_check_keys(group, keys, loader->error) ||
        !conf_int(group, "rank", 0, 100, &map->rank, loader->error) ||
        !conf_bool(group, "guess", &map->guess, loader->error) ||
        !conf_nested(group, "require", CONF_LIST, &lists[PROBE_REQUIRED], loader->error) ||
        !conf_nested(group, "signs", CONF_LIST, &lists[PROBE_SIGN], loader->error) ||
        !conf_nested(group, "rivals", CONF_LIST, &lists[PROBE_RIVAL], loader->error))
        return false;

    size_t count = 0;
    for (enum probe_role role = 0; role < PROBE_ROLE_COUNT; role++)
        count += conf_length(lists[role]);
    map->probes = arena_new(&map->arena, count, sizeof *map->probes);
    for (enum probe_role role = 0; role < PROBE_ROLE_COUNT; role++) {
        CONF_EACH (element, lists[role]) {
            struct probe *probe = &map->probes[map->probe_count++];
            probe->role = role;
            if (!load_probe(loader, element, probe))
                return false;
        }
    }
    return true;
}

bool outline_load(struct loader *loader)
{
    struct map *map = loader->map;
    const struct conf *units = conf_child(loader->root, "units");
    const char **id = map->kind_ids = arena_new(&map->arena, conf_length(units) + 1, sizeof *id);
    CONF_EACH (unit, units)
        *id++ = arena_strdup(&map->arena, unit->name);
    map->settle_ms = DEFAULT_SETTLE_MS;
    return loader_text(loader, loader->root, "title", 0, &map->title) &&
           conf_seconds(loader->root, "settle", 0, 600, &map->settle_ms, loader->error) &&
           load_serial(loader) && load_switches(loader) && load_no_data(loader) &&
           load_probes(loader);
}
