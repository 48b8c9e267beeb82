/* The inside of a connection. Private to src/share/serve. */
#ifndef SHARE_SERVE_INTERNAL_H
#define SHARE_SERVE_INTERNAL_H

#include "share/serve/connection.h"
#include "share/wire/channel.h"
#include "share/wire/protocol.h"
#include "site/store/pack.h"

struct connection {
    struct served_lines *lines;
    const struct peer *peer;
    int64_t peer_checked_ms;
    struct channel channel;
    struct source *handle;
    bool wants_site;
    struct packed_parts sent;
    int64_t updated_ms;
    bool update_due;
    uint64_t edit_serial; /* of the request that started its edit; 0 once the end has been sent */
};

/* requests.c */

/* Acts on a message from the client, and replies if it is a request. Returns false if the message
 * breaks the protocol. */
bool requests_handle(struct connection *connection, unsigned type, struct byte_reader *in);

#endif
