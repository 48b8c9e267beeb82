/* Modbus on a serial port, over TCP, and as RTU over TCP. Private to src/link. */
#ifndef LINK_MODBUS_MASTER_H
#define LINK_MODBUS_MASTER_H

#include "link/common/transport.h"

extern const struct transport transport_modbus;

#endif
