/* A simulated site: devices on a pseudo-terminal or a loopback port, driven by a map and a scenario
 * (see vrftop-scenario(5)). The simulator runs a server thread of its own. These functions must all
 * be called from one other thread. */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "link/link.h"
#include "map/map.h"
#include "sim/listen_names.h"

struct sim_options {
    /* If false, the scenario's transport is used, or BACnet if the map needs it. */
    bool transport_given;
    enum link_transport transport;
    int port; /* on 127.0.0.1; 0 for any free one */
    /* The line whose speed replies imitate. Unspecified fields default to the scenario's baud rate
     * and the map's parity and stop bits. */
    struct serial serial;
    int turnaround_ms; /* the delay before each paced reply; -1 for the scenario's value */
};

struct device_script;
struct sim;

/* `scenario` is a name or a path. The caller ends and frees the simulator with sim_stop(). */
struct sim *sim_start(const char *scenario, const struct sim_options *options, struct error *error);
void sim_stop(struct sim *sim);

/* The simulator owns everything that the functions below return. */

/* Returns the TARGET argument that reaches the simulator. */
const char *sim_target(const struct sim *sim);
const char *sim_site_name(const struct sim *sim);

/* Returns the addresses of the simulated devices. */
const int *sim_addresses(const struct sim *sim, size_t *count);

/* Returns the script of each device (device_script.h), which any thread may read. */
const struct device_script *const *sim_scripts(const struct sim *sim, size_t *count);

struct sim_name {
    int address;
    const char *unit; /* "idu7" */
    const char *name;
};

/* Returns the names that the scenario gives to units. */
const struct sim_name *sim_names(const struct sim *sim, size_t *count);

#endif
