/* Sends and receives messages on a stream socket, and never blocks. A message is its length in four
 * bytes, lowest first, then one byte for its type, and then its body. One thread uses a channel. */
#ifndef SHARE_WIRE_CHANNEL_H
#define SHARE_WIRE_CHANNEL_H

#include "base/bytes.h"

/* Set `fd` and `limit` in a zeroed struct. */
struct channel {
    int fd;
    size_t limit; /* the longest message that is accepted */
    bool ended;   /* the other end has closed, or has sent something that is no message */

    struct byte_writer in, out;
    size_t in_used, out_sent, message_start;
};

/* Closes the socket, and frees the buffers. */
void channel_close(struct channel *channel);

/* Starts a message, and returns the writer for its body. channel_send() ends the message, and sends
 * as much as the socket takes. The rest waits for channel_flush(). */
struct byte_writer *channel_begin(struct channel *channel, unsigned type);
void channel_send(struct channel *channel);

/* Returns whether everything has been sent. If the other end has closed, the bytes are dropped. */
bool channel_flush(struct channel *channel);

/* Returns false if no whole message has arrived. `body` is valid until the next call. */
bool channel_receive(struct channel *channel, unsigned *type, struct byte_reader *body);

#endif
