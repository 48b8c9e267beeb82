/* Where clients reach a simulated Modbus line: a pseudo-terminal or a loopback port. Each function
 * returns a non-blocking descriptor that the caller closes, or -1. */
#ifndef SIM_ENDPOINT_H
#define SIM_ENDPOINT_H

#include "base/error.h"

#include <stddef.h>

/* The master side; `path` is what a client opens. */
int endpoint_pty(char *path, size_t size, struct error *error);

/* Drops what the last client left unread, as closing a real port does. */
void endpoint_pty_flush(const char *path);

/* Listens on 127.0.0.1. A *port of 0 is replaced by a free one. */
int endpoint_listen(int *port, struct error *error);
int endpoint_accept(int listener);

#endif
