/* A simulated site: devices on a pseudo-terminal or a loopback port, driven by a map and a
 * scenario (see vrftop-scenario(5)). It serves from a thread of its own; one other thread calls
 * these functions. */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "link/link.h"
#include "map/map.h"

/* What a simulator can listen on, in the order of enum link_transport; ends in NULL. */
extern const char *const sim_listen_names[];

struct sim_options {
    bool transport_given; /* otherwise the scenario's, or what suits its map */
    enum link_transport transport;
    int port;             /* on 127.0.0.1; 0 for any free one */
    struct serial serial; /* paces replies; by default the scenario's rate and the map's bits */
    int turnaround_ms;    /* before each paced reply; -1 for the scenario's */
};

struct sim;

/* `scenario` is a name or a path. The caller ends and frees the simulator with sim_stop(). */
struct sim *sim_start(const char *scenario, const struct sim_options *options, struct error *error);
void sim_stop(struct sim *sim);

/* What is returned below belongs to the simulator. */

/* The TARGET that reaches it. */
const char *sim_target(const struct sim *sim);
const char *sim_site_name(const struct sim *sim);

/* The addresses of its devices. */
const int *sim_addresses(const struct sim *sim, size_t *count);

struct sim_name {
    int address;
    const char *unit; /* "idu7" */
    const char *name;
};

/* The names that the scenario gives to units. */
const struct sim_name *sim_names(const struct sim *sim, size_t *count);

#endif
