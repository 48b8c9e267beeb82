/* Reads and writes raw cells (bits, registers or BACnet present values) on one line, whatever the
 * protocol. A link knows nothing of points or units. This is the only header that users of a link
 * include; the types are in common/types.h and common/target.h.
 *
 * A link returns a cell only from the reply to the request that asked for that cell. It sends a
 * write at most once, and never broadcasts.
 *
 * One thread owns a link. A call blocks until the reply arrives, the timeout expires or `cancel_fd`
 * becomes readable. The process must ignore SIGPIPE. */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include "base/traffic.h"
#include "link/common/target.h"
#include "link/common/types.h"

struct link;

/* Does no I/O. The caller frees the link with link_free(). */
struct link *link_new(const struct link_options *options);
void link_free(struct link *link);

/* Opens the port or connection if it is closed. Reads and writes call this function themselves. */
enum link_result link_open(struct link *link, struct error *error);

/* These settings apply to the requests that follow. Setting the same value again is cheap. */
void link_set_serial(struct link *link, struct serial serial);
void link_set_no_data_hint(struct link *link, const char *hint);

/* Allows sending again after LINK_OTHER_MASTER, as if `shared_bus` had been set in the options. */
void link_allow_shared_bus(struct link *link);

/* Forgets that another master has been heard so far. The next request first takes in all that has
 * arrived since this call, and is not sent if that shows another master again. */
void link_forget_other_master(struct link *link);

/* Returns the size limit and the estimated cost of one read in this space. */
struct link_shape link_shape(const struct link *link, enum space space);

/* Makes one attempt to read from the device at `address` (1-255); the caller decides about retries.
 * The call waits through at most one timeout. Any result other than LINK_OK sets `error` and leaves
 * no cell valid. */
enum link_result link_read(struct link *link, int address, struct link_cell *cells, size_t count,
                           struct error *error);

/* Writes `count` consecutive cells. The write is never retried. */
enum link_result link_write(struct link *link, int address, struct address first,
                            const uint32_t *raw, size_t count, struct link_receipt *receipt,
                            struct error *error);

/* Returns the priority of our writes: the one in the options, or else the lowest. Returns 0 if the
 * protocol has no priorities. */
int link_priority(const struct link *link);

/* Reads the priority array of a cell. Returns LINK_REFUSED if the protocol or the cell has no
 * priorities. */
enum link_result link_read_priorities(struct link *link, struct address at,
                                      struct link_priorities *out, struct error *error);

/* Relinquishes the cell at our priority, with one write that is never retried. Returns LINK_REFUSED
 * if the protocol has no priorities. */
enum link_result link_release(struct link *link, struct address at, struct link_receipt *receipt,
                              struct error *error);

/* Waits until the real reply to the last request would have arrived, in case a reply meant for
 * another master was accepted in its place. This writes nothing, but may send one small read if
 * that is faster than waiting. Call it before acting on what was read. */
enum link_result link_await_late_reply(struct link *link, struct error *error);

/* Returns true if cells that the link has already returned may have come from replies to another
 * master. The caller must then discard all of those cells. The call clears the condition. */
bool link_take_invalidation(struct link *link);

/* Returns the link's counters and latest frames. The link owns the result. */
const struct traffic *link_traffic(const struct link *link);

#endif
