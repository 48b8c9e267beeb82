#include "sim/scenario.h"

#include "base/assets.h"
#include "base/text.h"
#include "map/load/load.h"
#include "sim/listen_names.h"

#include <stdlib.h>
#include <string.h>

static const char *const file_keys[] = {
    "format",     "extends",   "name",      "map",         "addresses",   "listen", "baud",
    "turnaround", "delay",     "functions", "bad_address", "blocks",      "units",  "events",
    "reactions",  "past_days", "past_join", "past_events", "past_values", NULL,
};

static bool add_location(const struct conf *setting, struct error *error)
{
    return error_wrap(error, "%s:%d", setting->file, setting->line);
}

/* Follows the chain of `extends` from `root`, and lists the files with the base first. */
static bool load_file_chain(struct scenario *scenario, const struct conf *root, struct error *error)
{
    for (;;) {
        if (!conf_check_format(root, 1, error) || !conf_check_keys(root, file_keys, error))
            return false;
        memmove(scenario->files + 1, scenario->files,
                scenario->file_count++ * sizeof *scenario->files);
        scenario->files[0].root = root;

        const struct conf *base = conf_child(root, "extends");
        if (!base)
            return true;
        if (!conf_expect(base, CONF_STRING, error))
            return false;
        if (scenario->file_count == SCENARIO_MAX_FILES)
            return conf_fail(base, error,
                             "extends goes round in a loop, or more than %d files deep",
                             SCENARIO_MAX_FILES);
        const char *path = assets_resolve(&scenario->arena, base->file, base->string);
        root = assets_load(&scenario->arena, "scenarios", path, error);
        if (!root)
            return add_location(base, error);
    }
}

static bool load_map(struct scenario *scenario, struct error *error)
{
    const struct conf *file_map[SCENARIO_MAX_FILES];
    const struct conf *chosen = NULL;
    for (size_t i = 0; i < scenario->file_count; i++) {
        const struct conf *named = conf_child(scenario->files[i].root, "map");
        if (named && !conf_expect(named, CONF_STRING, error))
            return false;
        file_map[i] = chosen = named ? named : chosen;
    }
    if (!chosen)
        return conf_require(scenario->files[scenario->file_count - 1].root, "map", error);
    for (size_t i = 0; i < scenario->file_count; i++)
        scenario->files[i].for_other_map =
            file_map[i] && strcmp(file_map[i]->string, chosen->string) != 0;

    const char *path = assets_resolve(&scenario->arena, chosen->file, chosen->string);
    scenario->map = map_load(path, error);
    return scenario->map || add_location(chosen, error);
}

static bool check_element_range(const struct conf *element, int max, const char *what,
                                struct error *error)
{
    if (element->type != CONF_INTEGER || element->number < 1 || element->number > max)
        return conf_fail(element, error, "%s is a whole number from 1 to %d", what, max);
    return true;
}

static bool read_addresses(struct scenario *scenario, const struct conf *list, struct error *error)
{
    if (conf_length(list) < 1 || conf_length(list) > SCENARIO_MAX_DEVICES)
        return conf_fail(list, error, "give 1 to %d addresses", SCENARIO_MAX_DEVICES);
    scenario->address_count = 0;
    CONF_EACH (element, list) {
        if (!check_element_range(element, 255, "an address", error))
            return false;
        for (size_t i = 0; i < scenario->address_count; i++)
            if (scenario->addresses[i] == (int)element->number)
                return conf_fail(element, error, "address %d is given twice",
                                 scenario->addresses[i]);
        scenario->addresses[scenario->address_count++] = (int)element->number;
    }
    return true;
}

static bool read_functions(struct scenario *scenario, const struct conf *list, struct error *error)
{
    scenario->dialect.functions = 0;
    CONF_EACH (element, list) {
        if (!check_element_range(element, 16, "a function", error))
            return false;
        uint32_t bit = 1u << (int)element->number;
        if (!(bit & DIALECT_ALL_FUNCTIONS))
            return conf_fail(element, error, "only functions 1 to 6, 15 and 16 can be served");
        scenario->dialect.functions |= bit;
    }
    return true;
}

static bool parse_block(const char *text, struct scenario_block *block)
{
    const char *dash = strchr(text, '-');
    if (!dash)
        return false;
    char first[32];
    int bit;
    int64_t last;
    text_format(first, sizeof first, "%.*s", (int)(dash - text), text);
    if (!address_parse(first, &block->first, &bit) || bit >= 0 ||
        !text_to_integer(dash + 1, block->first.index, space_info(block->first.space)->last, &last))
        return false;
    block->last = (uint32_t)last;
    return true;
}

static bool read_blocks(struct scenario *scenario, const struct conf *list, struct error *error)
{
    scenario->blocks =
        arena_new(&scenario->arena, conf_length(list) + 1, sizeof(struct scenario_block));
    scenario->block_count = 0;
    CONF_EACH (element, list) {
        if (element->type != CONF_STRING ||
            !parse_block(element->string, &scenario->blocks[scenario->block_count++]))
            return conf_fail(element, error, "write a block as \"holding:0-4118\"");
    }
    return true;
}

/* Reads the line's settings from one file. Each setting replaces the value from a base file. */
static bool read_line_settings(struct scenario *scenario, const struct conf *root,
                               struct error *error)
{
    const struct conf *addresses, *functions, *blocks;
    int transport = (int)scenario->transport;
    if (!conf_string(root, "name", &scenario->name, error) ||
        !conf_word(root, "listen", sim_listen_names, &transport, error) ||
        !conf_int(root, "baud", 0, 1000000, &scenario->baud, error) ||
        !conf_seconds(root, "turnaround", 0, 60, &scenario->turnaround_ms, error) ||
        !conf_seconds(root, "delay", 0, SCENARIO_MAX_SECONDS, &scenario->delay_ms, error) ||
        !conf_int(root, "bad_address", 1, 3, &scenario->dialect.bad_address, error) ||
        !conf_nested(root, "addresses", CONF_LIST, &addresses, error) ||
        !conf_nested(root, "functions", CONF_LIST, &functions, error) ||
        !conf_nested(root, "blocks", CONF_LIST, &blocks, error))
        return false;
    scenario->transport = (enum link_transport)transport;
    return (!addresses || read_addresses(scenario, addresses, error)) &&
           (!functions || read_functions(scenario, functions, error)) &&
           (!blocks || read_blocks(scenario, blocks, error));
}

static bool read_past_settings(struct scenario *scenario, const struct conf *root,
                               struct error *error)
{
    return conf_int(root, "past_days", 0, SCENARIO_MAX_PAST_DAYS, &scenario->past_days, error) &&
           conf_seconds(root, "past_join", 0, SCENARIO_MAX_SECONDS, &scenario->past_join_ms, error);
}

static struct scenario *finish_loading(struct scenario *scenario, const struct conf *root,
                                       struct error *error)
{
    scenario->name = "Simulated site";
    scenario->addresses[scenario->address_count++] = 1;
    scenario->past_join_ms = 3600 * 1000;
    scenario->dialect =
        (struct modbus_dialect){.functions = DIALECT_ALL_FUNCTIONS, .bad_address = 2};

    bool ok = root && load_file_chain(scenario, root, error) && load_map(scenario, error);
    for (size_t i = 0; ok && i < scenario->file_count; i++)
        ok = read_line_settings(scenario, scenario->files[i].root, error) &&
             read_past_settings(scenario, scenario->files[i].root, error);
    if (ok)
        return scenario;
    scenario_free(scenario);
    return NULL;
}

struct scenario *scenario_load(const char *name, struct error *error)
{
    struct scenario *scenario = memory_new(1, sizeof *scenario);
    return finish_loading(scenario, assets_load(&scenario->arena, "scenarios", name, error), error);
}

struct scenario *scenario_parse(const char *file, const char *text, struct error *error)
{
    struct scenario *scenario = memory_new(1, sizeof *scenario);
    return finish_loading(scenario, conf_parse(&scenario->arena, file, text, error), error);
}

void scenario_free(struct scenario *scenario)
{
    if (scenario->map)
        map_free(scenario->map);
    arena_free(&scenario->arena);
    free(scenario);
}
