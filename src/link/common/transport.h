/* The table of functions that each protocol provides to link.c. It is private to src/link, and only
 * the link's thread calls the functions.
 *
 * Before each call, link.c has checked that the address is 1-255, that the count is at least 1,
 * that the transport supports the space, and that `cancel_fd` is not readable. In other respects
 * each function behaves as link.h describes for the function of the same name. */
#ifndef LINK_COMMON_TRANSPORT_H
#define LINK_COMMON_TRANSPORT_H

#include "link/common/stats.h"
#include "link/common/types.h"

struct transport {
    /* Creates the transport's state without any I/O. Both arguments outlive the state. `serial` and
     * `shared_bus` in the options may change between calls. */
    void *(*create)(const struct link_options *options, struct link_stats *stats);
    void (*destroy)(void *state);

    /* link.c calls this before every read and write, so it must be cheap when already open. */
    enum link_result (*open)(void *state, struct error *error);

    struct link_shape (*shape)(const void *state, enum space space);
    enum link_result (*read)(void *state, int address, struct link_cell *cells, size_t count,
                             struct error *error);

    /* The receipt is zeroed on entry. */
    enum link_result (*write)(void *state, int address, struct address first, const uint32_t *raw,
                              size_t count, struct link_receipt *receipt, struct error *error);

    /* These two are NULL if the protocol has no priorities. */
    enum link_result (*read_priorities)(void *state, struct address at, struct link_priorities *out,
                                        struct error *error);
    enum link_result (*release)(void *state, struct address at, struct link_receipt *receipt,
                                struct error *error);

    /* These three are NULL if a reply to another master cannot be mistaken for ours. */
    enum link_result (*await_late_reply)(void *state, struct error *error);
    bool (*take_invalidation)(void *state);
    void (*forget_other_master)(void *state);
};

#endif
