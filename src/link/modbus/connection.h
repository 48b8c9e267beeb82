/* Connects to a Modbus TCP device or a serial server. Any thread.
 *
 * libmodbus could, but it cannot be interrupted, and misreports a timeout and an unknown host. */
#ifndef LINK_MODBUS_CONNECTION_H
#define LINK_MODBUS_CONNECTION_H

#include "link/common/types.h"

/* On LINK_OK the caller closes *socket_fd, which does not block. */
enum link_result connection_open(const struct link_options *options, int *socket_fd,
                                 struct error *error);

#endif
