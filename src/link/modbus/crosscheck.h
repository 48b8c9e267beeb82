/* Makes sure of a reply that may have been meant for another master, or for an earlier request.
 * The link's thread only.
 *
 * A read is believed when two reads of different lengths agree, and no different reply that fits
 * the second follows it. Another master's reply may pass for one of the two, but hardly for both,
 * and our own would then follow. */
#ifndef LINK_MODBUS_CROSSCHECK_H
#define LINK_MODBUS_CROSSCHECK_H

#include "link/modbus/transaction.h"

/* Reads until the reply in `exchange` can be believed, and returns what it means; or gives up with
 * LINK_DAMAGED. A reply that is in `exchange` on entry counts as the first read. */
enum link_result confirm_read(struct station *station, const struct read *read,
                              struct exchange *exchange, struct error *error);

/* Whether the reply to a write is that write's own. It listens if there is cause, and sends
 * nothing. */
bool confirm_write(struct station *station, const struct exchange *exchange, struct error *error);

#endif
