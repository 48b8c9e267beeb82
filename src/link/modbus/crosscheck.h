/* Cross-checks a reply that may have been meant for another master or for an earlier request. Only
 * the link's thread may call these functions.
 *
 * A read is accepted when two reads of different lengths return the same values, and no different
 * reply that matches the second read follows. A reply to another master may be mistaken for one of
 * the two, but hardly for both, and in that case our own reply would follow it. */
#ifndef LINK_MODBUS_CROSSCHECK_H
#define LINK_MODBUS_CROSSCHECK_H

#include "link/modbus/transaction.h"

/* Repeats the read until the reply in `transaction` can be accepted, and returns that reply's
 * result. Returns LINK_DAMAGED if no reply can be accepted. A reply that is already in
 * `transaction` counts as the first read. */
enum link_result crosscheck_read(struct remote_device *device, const struct read_request *read,
                                 struct modbus_transaction *transaction, struct error *error);

/* Whether the reply to a write really belongs to that write. If the reply is suspect, this function
 * waits for a second reply. It sends nothing. */
bool crosscheck_write(struct remote_device *device, const struct modbus_transaction *transaction,
                      struct error *error);

#endif
