/* Connects to a Modbus TCP device or a serial server. Any thread may call this function.
 *
 * libmodbus is not used for this, because its connect cannot be cancelled, and it reports the wrong
 * error for a timeout and for an unknown host. */
#ifndef LINK_MODBUS_CONNECTION_H
#define LINK_MODBUS_CONNECTION_H

#include "link/common/types.h"

/* On LINK_OK, *socket_fd is a non-blocking socket, which the caller closes. */
enum link_result connection_open(const struct link_options *options, int *socket_fd,
                                 struct error *error);

#endif
