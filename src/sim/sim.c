#include "sim/sim.h"

#include "base/clock.h"
#include "sim/compile_script.h"
#include "sim/device.h"
#include "sim/scenario.h"
#include "sim/server.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct sim {
    struct scenario *scenario;
    struct arena arena; /* holds the device scripts */
    const struct device_script *scripts[SCENARIO_MAX_DEVICES];
    struct sim_device *devices[SCENARIO_MAX_DEVICES];
    struct sim_name *names;
    size_t name_count;
    struct server_config config;
    const struct server_ops *server;
    void *state; /* the server's private state */
    char target[256];
    int stop_fd; /* a write to this descriptor ends the server thread */
    pthread_t thread;
    bool running;
};

static const struct server_ops *const servers[] = {
    [LINK_SERIAL] = &server_modbus,
    [LINK_TCP] = &server_modbus,
    [LINK_RTU_TCP] = &server_modbus,
    [LINK_BACNET] = &server_bacnet,
};

static bool add_device(struct sim *sim, int address, struct error *error)
{
    const struct device_script *script = compile_script(sim->scenario, address, &sim->arena, error);
    if (!script)
        return false;
    const struct image_layout *layout = &script->layout;
    for (const struct sim_slot *slot = layout->slots; slot < layout->slots + layout->slot_count;
         slot++) {
        if (!slot->name)
            continue;
        sim->names = memory_extend(sim->names, sim->name_count, sizeof *sim->names);
        sim->names[sim->name_count++] = (struct sim_name){address, slot->id, slot->name};
    }
    sim->scripts[sim->config.device_count] = script;
    sim->devices[sim->config.device_count++] = sim_device_new(script);
    return true;
}

static bool can_serve(enum link_transport transport, const struct map *map)
{
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
        for (size_t i = 0; i < type->cell_count; i++)
            if (!link_supports_space(transport, type->cells[i].place.base.space))
                return false;
    return true;
}

static bool configure_server(struct sim *sim, const struct sim_options *options,
                             struct error *error)
{
    const struct scenario *scenario = sim->scenario;
    struct server_config *config = &sim->config;
    config->transport = options->transport_given ? options->transport : scenario->transport;
    if (!options->transport_given && !can_serve(config->transport, scenario->map))
        config->transport = LINK_BACNET;
    if (!can_serve(config->transport, scenario->map))
        return error_set(error, "%s is a map for another protocol; leave out --listen",
                         scenario->map->name);
    config->port = options->port;
    struct serial defaults = scenario->map->serial;
    defaults.baud = scenario->baud;
    config->character_us = serial_character_us(serial_merge(options->serial, defaults));
    config->turnaround_ms =
        options->turnaround_ms >= 0 ? options->turnaround_ms : scenario->turnaround_ms;
    config->dialect = scenario->dialect;
    config->devices = sim->devices;
    for (size_t i = 0; i < scenario->address_count; i++)
        if (!add_device(sim, scenario->addresses[i], error))
            return false;
    config->started_ms = clock_ms();
    return true;
}

static void *server_thread(void *argument)
{
    struct sim *sim = argument;
    sim->server->run(sim->state);
    return NULL;
}

static bool start_server(struct sim *sim, struct error *error)
{
    int stop[2];
    if (pipe(stop) != 0)
        return error_set(error, "cannot start the simulator: %s", strerror(errno));
    sim->config.stop_fd = stop[0];
    sim->stop_fd = stop[1];
    sim->server = servers[sim->config.transport];
    sim->state = sim->server->open(&sim->config, sim->target, sizeof sim->target, error);
    if (!sim->state)
        return false;

    /* Signals must go to the caller's thread, so the new thread inherits a mask that blocks
     * them. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int failure = pthread_create(&sim->thread, NULL, server_thread, sim);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    sim->running = failure == 0;
    return sim->running || error_set(error, "cannot start the simulator: %s", strerror(failure));
}

struct sim *sim_start(const char *scenario, const struct sim_options *options, struct error *error)
{
    struct sim *sim = memory_new(1, sizeof *sim);
    sim->stop_fd = -1;
    sim->scenario = scenario_load(scenario, error);
    if (sim->scenario && configure_server(sim, options, error) && start_server(sim, error))
        return sim;
    sim_stop(sim);
    return NULL;
}

void sim_stop(struct sim *sim)
{
    if (sim->running && write(sim->stop_fd, "", 1) == 1)
        pthread_join(sim->thread, NULL);
    if (sim->state)
        sim->server->close(sim->state);
    if (sim->stop_fd >= 0) {
        close(sim->stop_fd);
        close(sim->config.stop_fd);
    }
    for (size_t i = 0; i < sim->config.device_count; i++)
        sim_device_free(sim->devices[i]);
    if (sim->scenario)
        scenario_free(sim->scenario);
    arena_free(&sim->arena);
    free(sim->names);
    free(sim);
}

const char *sim_target(const struct sim *sim)
{
    return sim->target;
}

const char *sim_site_name(const struct sim *sim)
{
    return sim->scenario->name;
}

const int *sim_addresses(const struct sim *sim, size_t *count)
{
    *count = sim->scenario->address_count;
    return sim->scenario->addresses;
}

const struct device_script *const *sim_scripts(const struct sim *sim, size_t *count)
{
    *count = sim->config.device_count;
    return sim->scripts;
}

const struct sim_name *sim_names(const struct sim *sim, size_t *count)
{
    *count = sim->name_count;
    return sim->names;
}
