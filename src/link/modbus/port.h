/* Takes a serial port for ourselves, or says in plain words why not. Any thread. */
#ifndef LINK_MODBUS_PORT_H
#define LINK_MODBUS_PORT_H

#include "link/link.h"

#include <modbus.h>

/* Opens and locks the port without touching its settings, which may be another program's.
 * Returns the descriptor that holds the lock, for port_release(), or -1. */
int port_claim(const char *path, struct error *error);
void port_release(int lock);

/* Opens the claimed port again, with these settings. The caller closes and frees the context. */
modbus_t *port_configure(int lock, const char *path, struct serial serial, struct error *error);

#endif
