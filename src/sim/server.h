/* What each protocol implements to put simulated devices on a line. */
#ifndef SIM_SERVER_H
#define SIM_SERVER_H

#include "link/link.h"
#include "sim/replica.h"

/* The Modbus functions that can be served: 1 to 6, 15 and 16. */
#define DIALECT_FUNCTIONS 0x1807Eu

/* How a device departs from plain Modbus. */
struct dialect {
    uint32_t functions; /* bit n is set if function n is served */
    int bad_address;    /* the exception code for an address that it does not have */
};

/* The simulator owns this, and keeps it until the server is closed. */
struct service {
    enum link_transport transport;
    int port;            /* on 127.0.0.1; 0 for any free one */
    double character_us; /* on the line that it is paced like; 0 to answer at once */
    int turnaround_ms;
    struct dialect dialect;
    struct replica **devices;
    size_t device_count; /* at least 1 */
    int stop_fd;         /* becomes readable, and stays so, when the simulator stops */
};

struct server {
    /* Starts to listen and gives the TARGET. Returns the server's own state, or NULL. */
    void *(*open)(const struct service *service, char *target, size_t size, struct error *error);

    /* Answers requests, on the serving thread, until `stop_fd` is readable. */
    void (*run)(void *state);
    void (*close)(void *state);
};

/* sim.c has the table that picks one of these for a transport. */
extern const struct server server_modbus;
extern const struct server server_bacnet;

#endif
