/* Opens a serial port for exclusive use, or explains to the user why that is not possible. Any
 * thread may call these functions. */
#ifndef LINK_MODBUS_PORT_H
#define LINK_MODBUS_PORT_H

#include "link/common/types.h"
#include "link/modbus/lockfile.h"

#include <modbus.h>

struct claimed_port {
    int fd; /* holds the flock() */
    struct lockfile lockfile;
};

/* Opens and locks the port without changing its settings, which another program may depend on.
 * After a success, the caller must call port_release(). */
bool port_claim(const char *path, struct claimed_port *port, struct error *error);
void port_release(const struct claimed_port *port);

/* Opens the claimed port a second time through libmodbus, with these settings. The caller closes
 * and frees the context. On failure, returns NULL and sets `error`. */
modbus_t *port_configure(const struct claimed_port *port, const char *path, struct serial serial,
                         struct error *error);

#endif
