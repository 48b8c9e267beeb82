/* What a protocol provides to link.c. Private to src/link.
 *
 * link.c has checked the address (1-255), the count (at least 1) and that the transport reaches
 * the space, and has looked at `cancel_fd`. Otherwise each function keeps the promises of its
 * namesake in link.h. */
#ifndef LINK_COMMON_TRANSPORT_H
#define LINK_COMMON_TRANSPORT_H

#include "link/common/stats.h"
#include "link/common/types.h"

struct transport {
    /* Does no I/O. Both arguments outlive the state; `serial` and `shared_bus` in the options may
     * change between calls. */
    void *(*create)(const struct link_options *options, struct meter *meter);
    void (*destroy)(void *state);

    /* Called before every read and write, so it is cheap when already open. */
    enum link_result (*open)(void *state, struct error *error);

    struct link_shape (*shape)(const void *state, enum space space);
    enum link_result (*read)(void *state, int address, struct link_cell *cells, size_t count,
                             struct error *error);

    /* The receipt is zeroed on entry. */
    enum link_result (*write)(void *state, int address, struct address first, const uint32_t *raw,
                              size_t count, struct link_receipt *receipt, struct error *error);

    /* NULL where the protocol has no priorities. */
    enum link_result (*read_priorities)(void *state, struct address at, struct link_priorities *out,
                                        struct error *error);
    enum link_result (*release)(void *state, struct address at, struct link_receipt *receipt,
                                struct error *error);

    /* NULL where a reply cannot be taken for another's. */
    enum link_result (*drain)(void *state, struct error *error);
    bool (*take_doubt)(void *state);
};

#endif
