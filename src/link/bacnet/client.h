/* The BACnet/IP transport, in which a cell is the present value of an object. Only link.c uses it,
 * on the link's thread. */
#ifndef LINK_BACNET_CLIENT_H
#define LINK_BACNET_CLIENT_H

#include "link/common/transport.h"

extern const struct transport transport_bacnet;

#endif
