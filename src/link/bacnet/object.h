/* Addresses and cells as BACnet objects and present values. Pure functions; any thread. */
#ifndef LINK_BACNET_OBJECT_H
#define LINK_BACNET_OBJECT_H

#include "base/address.h"
#include "link/bacnet/message.h"

/* Both are false for what the other side has no name for. */
bool bacnet_address_to_object(struct address address, uint32_t *object);
bool bacnet_object_to_address(uint32_t object, struct address *address);

struct bacnet_value bacnet_cell_to_value(enum space space, uint32_t cell);

/* CELL_NO_VALUE unless the value has the type and the range of this space. */
uint32_t bacnet_value_to_cell(enum space space, struct bacnet_value value);

/* Whether these are status flags that say that the present value is not the real one. */
bool bacnet_is_flagged(struct bacnet_value value);

#endif
