/* Reads and writes raw cells on one line, whatever the protocol. A link knows no point or unit.
 *
 * It returns a cell only from the reply to the request that asked for it, sends a write at most
 * once, and never broadcasts. One thread owns a link; calls block until the reply, the timeout or
 * `cancel_fd`. The process must ignore SIGPIPE. */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include "base/traffic.h"
#include "link/common/target.h"
#include "link/common/types.h"

struct link;

/* Does no I/O. The caller frees the link with link_free(). */
struct link *link_new(const struct link_options *options);
void link_free(struct link *link);

/* Opens the port or connection unless it is open. Reads and writes call it themselves. */
enum link_result link_open(struct link *link, struct error *error);

/* These apply to the following requests, and are cheap when nothing changes. */
void link_set_serial(struct link *link, struct serial serial);
void link_set_no_data_hint(struct link *link, const char *hint);

/* Goes on after LINK_OTHER_MASTER, as if `shared_bus` had been set. */
void link_allow_shared_bus(struct link *link);

struct link_shape link_shape(const struct link *link, enum space space);

/* One attempt to read from the device at `address` (1-255); the caller decides about retries.
 * It waits out at most one timeout. Any result but LINK_OK sets `error`, and no cell is valid. */
enum link_result link_read(struct link *link, int address, struct link_cell *cells, size_t count,
                           struct error *error);

/* Writes `count` consecutive cells, once. */
enum link_result link_write(struct link *link, int address, struct address first,
                            const uint32_t *raw, size_t count, struct link_receipt *receipt,
                            struct error *error);

/* The priority that our writes have, which is the lowest unless one was given; 0 if there are none.
 */
int link_priority(const struct link *link);

/* LINK_REFUSED if the protocol or this cell has no priorities. */
enum link_result link_read_priorities(struct link *link, struct address at,
                                      struct link_priorities *out, struct error *error);

/* Empties our priority of the cell, once. LINK_REFUSED if the protocol has no priorities. */
enum link_result link_release(struct link *link, struct address at, struct link_receipt *receipt,
                              struct error *error);

/* Sends nothing, and listens for long enough to hear the true reply to the last request, in case
 * another master's was taken for it. Call it before acting on what was read. */
enum link_result link_await_late_reply(struct link *link, struct error *error);

/* Whether cells that the link has returned may have come from replies to another master. If so,
 * all of them must be withdrawn. Asking clears the answer. */
bool link_take_invalidation(struct link *link);

const struct traffic *link_traffic(const struct link *link);

#endif
