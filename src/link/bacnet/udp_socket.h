/* The UDP socket to one BACnet device. It sends each request once, and accepts only the reply to
 * that request. Only the link's thread may call these functions.
 *
 * The socket is connected, and the kernel chooses its local port. As a result, datagrams from other
 * senders are never received, nothing can be broadcast, and local port 47808 stays free for other
 * programs. */
#ifndef LINK_BACNET_UDP_SOCKET_H
#define LINK_BACNET_UDP_SOCKET_H

#include "link/bacnet/message.h"
#include "link/common/stats.h"

struct udp_socket;

/* Does no I/O. Both arguments must outlive the result, which the caller frees with
 * udp_socket_free(). */
struct udp_socket *udp_socket_new(const struct link_options *options, struct link_stats *stats);
void udp_socket_free(struct udp_socket *udp);

/* If the socket is closed, opens it and asks the device for its maximum APDU size. */
enum link_result udp_socket_open(struct udp_socket *udp, struct error *error);

/* The longest APDU that the device accepts, or a cautious default until the device has reported
 * it. */
uint32_t udp_socket_max_apdu(const struct udp_socket *udp);

/* Gives `request` its invoke id, sends it on the open socket, and waits for the reply. Sets *sent
 * if the request was sent. With LINK_OK, `reply` is an Error, a Reject, an Abort, or an ack for
 * exactly the requested items, except that status flags which follow a value may be missing. */
enum link_result udp_socket_request(struct udp_socket *udp, struct bacnet_message *request,
                                    struct bacnet_message *reply, bool *sent, struct error *error);

#endif
