/* Cancellable waiting and host name lookup for the transports. It is private to src/link. Any
 * thread may call these functions. */
#ifndef LINK_COMMON_IO_H
#define LINK_COMMON_IO_H

#include "link/common/types.h"

#include <netdb.h>

/* Waits until `fd` has one of poll()'s `events` or an error (LINK_OK), until clock_us() reaches
 * `deadline_us` (LINK_TIMEOUT), or until `cancel_fd` is readable (LINK_CANCELLED, which takes
 * precedence). The descriptors are polled once even if the deadline has passed. Either descriptor
 * may be -1. */
enum link_result io_wait(int fd, short events, int64_t deadline_us, int cancel_fd);

/* Looks up the target's host. The lookup cannot be cancelled. `family` and `type` are as for
 * socket(). The caller frees the result with freeaddrinfo(). On failure, returns NULL and sets
 * `error`. */
struct addrinfo *io_resolve(const struct link_target *target, int family, int type,
                            struct error *error);

#endif
