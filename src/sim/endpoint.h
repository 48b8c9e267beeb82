/* Opens what clients connect to in order to reach a simulated Modbus line: a pseudo-terminal or a
 * loopback TCP port. A descriptor that is returned is non-blocking, and the caller closes it; -1
 * means failure. Only one thread at a time may call these functions. */
#ifndef SIM_ENDPOINT_H
#define SIM_ENDPOINT_H

#include "base/error.h"

#include <stddef.h>

/* Creates a pseudo-terminal and returns its master side. `path` receives the device to open. */
int endpoint_pty(char *path, size_t size, struct error *error);

/* Discards the bytes that the last client left unread, as closing a real serial port does. */
void endpoint_pty_flush(const char *path);

/* Listens on 127.0.0.1. If *port is 0, a free port is chosen and stored in *port. */
int endpoint_listen(int *port, struct error *error);
int endpoint_accept(int listener);

#endif
