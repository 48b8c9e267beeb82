/* Takes a serial port for ourselves, or says in plain words why not. Any thread. */
#ifndef LINK_MODBUS_PORT_H
#define LINK_MODBUS_PORT_H

#include "link/common/types.h"
#include "link/modbus/lockfile.h"

#include <modbus.h>

struct port {
    int fd; /* holds the flock() */
    struct lockfile lockfile;
};

/* Opens and locks the port without touching its settings, which may be another program's.
 * On success the caller calls port_release(). */
bool port_claim(const char *path, struct port *port, struct error *error);
void port_release(const struct port *port);

/* Opens the claimed port again, with these settings. The caller closes and frees the context. */
modbus_t *port_configure(const struct port *port, const char *path, struct serial serial,
                         struct error *error);

#endif
