/* Builds one request to a BACnet device, holds its reply, and interprets a refusal. Only the link's
 * thread may call these functions. */
#ifndef LINK_BACNET_EXCHANGE_H
#define LINK_BACNET_EXCHANGE_H

#include "link/bacnet/udp_socket.h"

struct bacnet_exchange {
    struct udp_socket *udp;
    struct bacnet_message request;
    struct bacnet_message reply; /* has kind BACNET_OTHER until the request has been answered */
};

void exchange_begin(struct bacnet_exchange *exchange, enum bacnet_service service);

/* Adds one property to the request. Fails if the address is not that of a BACnet object. */
bool exchange_add(struct bacnet_exchange *exchange, struct address address,
                  enum bacnet_property property, struct error *error);

/* Sends a read request. Returns LINK_OK for an ack, and LINK_REFUSED or LINK_BUSY for a refusal. */
enum link_result exchange_read(struct bacnet_exchange *exchange, struct error *error);

/* Sets the error text for a refusal of the request. Returns LINK_BUSY if the same request is likely
 * to succeed later, and LINK_REFUSED otherwise. */
enum link_result exchange_report_refusal(const struct bacnet_exchange *exchange,
                                         enum bacnet_kind kind, struct bacnet_value failure,
                                         struct error *error);

/* Whether the device refused because the request or its reply is too long. */
bool exchange_was_too_long(const struct bacnet_exchange *exchange);

#endif
