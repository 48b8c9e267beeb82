/* Converts between our addresses and cells, and BACnet's objects and present values. These are pure
 * functions, which any thread may call. */
#ifndef LINK_BACNET_OBJECT_H
#define LINK_BACNET_OBJECT_H

#include "base/address.h"
#include "link/bacnet/message.h"

/* These return false if the address or object has no equivalent. */
bool bacnet_address_to_object(struct address address, uint32_t *object);
bool bacnet_object_to_address(uint32_t object, struct address *address);

struct bacnet_value bacnet_cell_to_value(enum space space, uint32_t cell);

/* Returns CELL_NO_VALUE unless the value has the type and the range of this space. */
uint32_t bacnet_value_to_cell(enum space space, struct bacnet_value value);

/* Whether the value is a set of status flags that marks the present value as unreliable: fault or
 * out of service. */
bool bacnet_is_flagged(struct bacnet_value value);

#endif
