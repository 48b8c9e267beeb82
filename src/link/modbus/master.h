/* The Modbus transport: RTU on a serial port, Modbus TCP, and RTU over TCP. Only link.c uses it, on
 * the link's thread. */
#ifndef LINK_MODBUS_MASTER_H
#define LINK_MODBUS_MASTER_H

#include "link/common/transport.h"

extern const struct transport transport_modbus;

#endif
