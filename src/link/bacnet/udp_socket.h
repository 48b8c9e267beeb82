/* A UDP conversation with one BACnet device: sends a request once, and waits for its answer alone.
 *
 * The socket is connected and has a port of the kernel's choice. So other senders are never heard,
 * nothing can be broadcast, and port 47808 stays with whoever has it. The link's thread only. */
#ifndef LINK_BACNET_UDP_SOCKET_H
#define LINK_BACNET_UDP_SOCKET_H

#include "link/bacnet/message.h"
#include "link/common/stats.h"

struct channel;

/* Does no I/O. Both arguments outlive the channel; the caller frees it with channel_free(). */
struct channel *channel_new(const struct link_options *options, struct meter *meter);
void channel_free(struct channel *channel);

/* Unless it is open, opens the socket and asks the device how long a message may be. */
enum link_result channel_open(struct channel *channel, struct error *error);

/* The longest APDU that the device takes; a cautious guess until it has told. */
uint32_t channel_max_apdu(const struct channel *channel);

/* Gives `request` its invoke id and sends it on an open channel, setting *sent if it left.
 * With LINK_OK, `answer` is an Error, a Reject, an Abort, or an ack for the very items asked,
 * except that status flags which follow a value may be left out. */
enum link_result channel_ask(struct channel *channel, struct bacnet_message *request,
                             struct bacnet_message *answer, bool *sent, struct error *error);

#endif
