/* One request to a BACnet device, its answer, and what a refusal means. The link's thread only. */
#ifndef LINK_BACNET_EXCHANGE_H
#define LINK_BACNET_EXCHANGE_H

#include "link/bacnet/udp_socket.h"

struct exchange {
    struct channel *channel;
    struct bacnet_message request;
    struct bacnet_message answer; /* BACNET_OTHER until the request has been answered */
};

void exchange_begin(struct exchange *exchange, enum bacnet_service service);

/* False if the address names no object. */
bool exchange_add(struct exchange *exchange, struct address address, enum bacnet_property property,
                  struct error *error);

/* Sends a read. LINK_OK means an ack; a refusal is LINK_REFUSED or LINK_BUSY. */
enum link_result exchange_read(struct exchange *exchange, struct error *error);

/* Sets the error text for a refusal of the request. Returns LINK_BUSY if the same request may well
 * succeed later, and otherwise LINK_REFUSED. */
enum link_result exchange_refusal(const struct exchange *exchange, enum bacnet_kind kind,
                                  struct bacnet_value failure, struct error *error);

/* Whether the device refused because the request or its answer is too long. */
bool exchange_too_long(const struct exchange *exchange);

#endif
