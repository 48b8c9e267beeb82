/* The interface that each protocol implements in order to serve simulated devices. The thread that
 * starts the simulator calls `open` and `close`, and the server thread calls `run`. */
#ifndef SIM_SERVER_H
#define SIM_SERVER_H

#include "link/link.h"
#include "sim/device.h"
#include "sim/dialect.h"

/* The simulator owns this struct, and keeps it valid until the server is closed. */
struct server_config {
    enum link_transport transport;
    int port;            /* on 127.0.0.1; 0 for any free one */
    double character_us; /* the time to send one character; 0 to reply without delay */
    int turnaround_ms;
    struct modbus_dialect dialect;
    struct sim_device **devices;
    size_t device_count; /* at least 1 */
    int64_t started_ms;  /* the clock_ms() at which the scenario started */
    int stop_fd;         /* becomes readable, and stays readable, when the simulator stops */
};

struct server_ops {
    /* Starts listening, and fills `target` with the TARGET argument that reaches the server.
     * Returns the server's private state, or NULL on failure. */
    void *(*open)(const struct server_config *config, char *target, size_t size,
                  struct error *error);

    /* Replies to requests until `stop_fd` is readable. */
    void (*run)(void *state);
    void (*close)(void *state);
};

/* A table in sim.c selects one of these servers for each transport. */
extern const struct server_ops server_modbus;
extern const struct server_ops server_bacnet;

#endif
