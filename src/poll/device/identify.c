/* Finds the map that fits a device, by running the probes that the maps declare. A map's required
 * probes must all hold. Among the variants of one device, a sign is a probe that speaks for this
 * variant, and a rival is one that speaks for another. */
#include "poll/device/probe.h"

#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

/* Probing a tentative variant again takes a twentieth of the line's time, and happens at least
 * every half minute. */
#define REPROBE_SPACING 20
#define REPROBE_LATEST_MS 30000

struct identification {
    struct map_choice choice; /* its map is NULL if none fits */
    bool has_sign;            /* a sign of this variant holds, or the map needs none */
    bool final;               /* no later reading could show another variant */
};

static bool required_probes_hold(struct probe_run *run, const struct map *map)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == PROBE_REQUIRED &&
            (device_poller_is_down(run->poller) || !probe_holds(run, &map->probes[i])))
            return false;
    }
    return true;
}

static bool has_probes(const struct map *map, enum probe_role role)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == role)
            return true;
    }
    return false;
}

static bool any_holds(struct probe_run *run, const struct map *map, enum probe_role role)
{
    for (size_t i = 0; i < map->probe_count; i++) {
        if (map->probes[i].role == role && !device_poller_is_down(run->poller) &&
            probe_holds(run, &map->probes[i]))
            return true;
    }
    return false;
}

/* A map that the user has named is always used, but the probes may contradict it. */
static struct identification check_named_map(struct probe_run *run, const struct map *map)
{
    bool contradicted = !required_probes_hold(run, map);
    bool rival_possible =
        !contradicted && has_probes(map, PROBE_RIVAL) && !any_holds(run, map, PROBE_SIGN);
    contradicted |= rival_possible && any_holds(run, map, PROBE_RIVAL);
    return (struct identification){{.map = map, .contradicted = contradicted},
                                   .final = !rival_possible || contradicted};
}

/* The map in the result is only an outline. */
static struct identification choose_map(struct probe_run *run)
{
    struct poll_line *line = run->poller->line;
    const struct catalog *catalog = shared_catalog(line->setup.shared);
    const struct map *fallback = NULL;
    char tried[300] = "";
    for (size_t i = 0; i < catalog->outline_count; i++) {
        const struct map *map = catalog->outlines[i];
        /* Once one map of a family fits, only maps with signs (its variants) are still tried. */
        if (!poll_line_suits_map(line, map) || (fallback && !has_probes(map, PROBE_SIGN)))
            continue;
        text_join(tried, sizeof tried, ", ", map->name);
        if (!required_probes_hold(run, map))
            continue;
        if ((!has_probes(map, PROBE_SIGN) || any_holds(run, map, PROBE_SIGN)) &&
            !(map->guess && any_holds(run, map, PROBE_RIVAL)))
            return (struct identification){
                {.map = map, .guess = map->guess}, .has_sign = true, .final = !map->guess};
        fallback = map;
    }
    if (!fallback && !device_poller_is_down(run->poller))
        error_set(&line->error,
                  "the device at address %d answers, but fits no map (tried %s); check the "
                  "address, or name a map with --map",
                  run->poller->config->address, tried);
    return (struct identification){.choice = {.map = fallback, .guess = true}};
}

static struct identification run_probes(struct probe_run *run)
{
    const struct map *named = run->poller->config->map;
    return named ? check_named_map(run, named) : choose_map(run);
}

/* A reply of all ones that could not be checked may have come from the end of a restart. By now
 * there are control cells, so the probes are run a second time. */
static struct identification run_probes_checked(struct probe_run *run)
{
    struct identification found = run_probes(run);
    if (!run->unchecked_ones || device_poller_is_down(run->poller))
        return found;
    if (probe_saw_only_blanks(run)) {
        blank_check_lose(run->poller);
        return found;
    }
    free(run->seen);
    *run = (struct probe_run){.poller = run->poller};
    return run_probes(run);
}

static void plan_reprobe(struct device_poller *poller, int64_t began_ms)
{
    int64_t now_ms = clock_ms();
    double wait_ms = number_min(REPROBE_SPACING * (double)(now_ms - began_ms), REPROBE_LATEST_MS);
    poller->identify.next_reprobe_ms =
        now_ms + (int64_t)number_max(wait_ms, poller->line->setup.scope->interval_ms);
}

/* Gives the device its map, and stores the cells that the probes have read, which discovery
 * needs. */
static void store_result(const struct probe_run *run, struct map_choice choice, int64_t began_ms)
{
    struct device_poller *poller = run->poller;
    const struct device *device = device_poller_device(poller);
    struct store *store = shared_lock(poller->line->setup.shared);
    store_set_map(store, device, choice);
    /* This may be another device than before, or the same one with other firmware. */
    refusals_reset(poller->refusals, store, device);
    store_refresh(store, device); /* a lone unit must be present before it can take cells */
    for (size_t i = 0; i < run->seen_count; i++) {
        const struct link_cell *cell = &run->seen[i];
        if (!cell->missing)
            store_put_cells(store, device,
                            &(struct cell_run){cell->address, 1, CELL_READ, &cell->raw, began_ms});
    }
    store_refresh(store, device);
    poll_line_publish(poller->line, store);
}

static enum poll_event event_for(const struct probe_run *run, const struct identification *found)
{
    if (found->final || !run->poller->line->setup.policy->reprobes)
        return POLL_FOUND;
    return found->choice.guess && run->no_units ? POLL_FOUND_EMPTY : POLL_FOUND_TENTATIVE;
}

void device_poller_identify(struct device_poller *poller)
{
    struct poll_line *line = poller->line;
    struct probe_run run = {.poller = poller};
    const struct map *named = poller->config->map;
    int64_t began_ms = clock_ms();
    liveness_reset_counts(poller);
    if (named)
        poller->serial = probe_serial(line, named);
    struct identification found = run_probes_checked(&run);
    struct map_choice choice = found.choice;
    bool lost = device_poller_is_down(poller);
    if (!lost && !named && choice.map)
        choice.map =
            catalog_get(shared_catalog(line->setup.shared), choice.map->name, &line->error);
    if (!lost && choice.map) {
        store_result(&run, choice, began_ms);
        poller->serial.stop_bits = probe_serial(line, choice.map).stop_bits;
        schedule_start(poller->schedule, began_ms);
        plan_reprobe(poller, began_ms);
        device_poller_event(poller, event_for(&run, &found));
    } else if (!lost) {
        device_poller_lose(poller, DEVICE_UNKNOWN);
    }
    free(run.seen);
}

/* Only a sign that has appeared counts. One that has gone, as when the last unit is switched off,
 * says nothing about the variant. */
static bool shows_new_sign(struct probe_run *run)
{
    const struct map *map = device_poller_device(run->poller)->map;
    if (run->poller->config->map)
        return any_holds(run, map, PROBE_RIVAL);
    struct identification found = choose_map(run);
    return found.has_sign && (found.final || strcmp(found.choice.map->name, map->name) != 0);
}

void identify_reprobe(struct device_poller *poller)
{
    int64_t began_ms = clock_ms();
    if (poller->state == STATE_RECONNECTED && poller->line->setup.policy->reprobes)
        device_poller_event(poller, POLL_IDENTITY_DOUBTED);
    if ((poller->state != STATE_TENTATIVE && poller->state != STATE_TENTATIVE_EMPTY) ||
        began_ms < poller->identify.next_reprobe_ms)
        return;
    struct probe_run run = {.poller = poller, .reprobe = true};
    if (shows_new_sign(&run))
        device_poller_event(poller, POLL_IDENTITY_DOUBTED);
    plan_reprobe(poller, began_ms);
    free(run.seen);
}
