#include "link/bacnet/udp_socket.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/bacnet/describe.h"
#include "link/common/io.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* The size that a device on MS/TP accepts. A device on BACnet/IP rarely accepts less, and reports
 * its size if it does. */
#define DEFAULT_MAX_APDU 480

/* A device that does not report its maximum APDU size delays the start by at most this long. */
#define SIZE_QUERY_WAIT_MS 200

#define INVOKE_IDS 256
#define NO_ID (-1)

struct udp_socket {
    const struct link_options *options;
    struct link_stats *stats;
    struct sockaddr_in peer;
    int fd;
    int next_id;
    int64_t resume_us; /* when the pause between frames ends */

    uint32_t max_apdu;    /* 0 until the device has reported it */
    bool size_query_lost; /* the query must be sent again before the next request */
    bool expects_i_am;
    int size_query_id; /* the invoke id of the unanswered size query, or NO_ID */
};

/* The state of one wait for a reply. */
struct datagram_wait {
    const struct bacnet_message *request; /* NULL if we wait only for the maximum APDU size */
    struct bacnet_message *reply;
    bool answered, damaged;
};

struct udp_socket *udp_socket_new(const struct link_options *options, struct link_stats *stats)
{
    struct udp_socket *udp = memory_new(1, sizeof *udp);
    *udp = (struct udp_socket){.options = options, .stats = stats, .fd = -1};
    return udp;
}

static void close_socket(struct udp_socket *udp)
{
    if (udp->fd >= 0)
        close(udp->fd);
    udp->fd = -1;
}

void udp_socket_free(struct udp_socket *udp)
{
    close_socket(udp);
    free(udp);
}

uint32_t udp_socket_max_apdu(const struct udp_socket *udp)
{
    return udp->max_apdu ? udp->max_apdu : DEFAULT_MAX_APDU;
}

static enum link_result close_with_error(struct udp_socket *udp, int cause, struct error *error)
{
    const struct link_target *target = &udp->options->target;
    close_socket(udp);
    if (cause == ECONNREFUSED)
        error_set(error, "nothing listens on UDP port %d of %s: check that BACnet/IP is on there",
                  target->port, target->where);
    else if (cause == EACCES)
        error_set(error, "%s is not the address of one device: name the gateway itself",
                  target->where);
    else
        error_set(error, "cannot reach %s (%s): check the network and the address", target->where,
                  strerror(cause));
    return LINK_DOWN;
}

/* Replaces the socket with one on a new local port. The reply to a write names no object, so only
 * its invoke id distinguishes it from an older reply. Each id is therefore used only once on each
 * port. The new socket is opened before the old socket is closed, which guarantees a different
 * port. */
static enum link_result open_new_port(struct udp_socket *udp, struct error *error)
{
    if (IN_MULTICAST(ntohl(udp->peer.sin_addr.s_addr)))
        return close_with_error(udp, EACCES, error);
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool connected = fd >= 0 && connect(fd, (struct sockaddr *)&udp->peer, sizeof udp->peer) == 0;
    int cause = errno;
    close_socket(udp);
    udp->fd = fd;
    udp->next_id = 0;
    udp->size_query_id = NO_ID;
    return connected ? LINK_OK : close_with_error(udp, cause, error);
}

static enum link_result send_message(struct udp_socket *udp, struct bacnet_message *message,
                                     struct error *error)
{
    if (io_wait(-1, 0, udp->resume_us, udp->options->cancel_fd) == LINK_CANCELLED)
        return LINK_CANCELLED;
    if (message->kind == BACNET_REQUEST) {
        if (udp->next_id == INVOKE_IDS && open_new_port(udp, error) != LINK_OK)
            return LINK_DOWN;
        message->invoke_id = (uint8_t)udp->next_id++;
        message->max_apdu = BACNET_MAX_APDU;
    }
    uint8_t datagram[BACNET_MAX_DATAGRAM];
    size_t size = bacnet_encode(message, datagram, sizeof datagram);
    if (send(udp->fd, datagram, size, 0) < 0)
        return close_with_error(udp, errno, error);

    char description[BACNET_DESCRIPTION_SIZE];
    bacnet_describe(message, description, sizeof description);
    stats_record_sent(udp->stats, datagram, size, "%s", description);
    udp->resume_us = clock_us() + udp->options->pause_ms * INT64_C(1000);
    return LINK_OK;
}

/* Asks for the maximum APDU size in two ways, because either may fail. Many devices answer Who-Is
 * with a broadcast I-Am, which we cannot receive. Older devices do not know the wildcard instance
 * that the ReadProperty uses. */
static enum link_result send_size_query(struct udp_socket *udp, struct error *error)
{
    struct bacnet_message message = {.kind = BACNET_WHO_IS};
    enum link_result result = send_message(udp, &message, error);
    if (result != LINK_OK)
        return result;
    message = (struct bacnet_message){
        .kind = BACNET_REQUEST,
        .service = BACNET_READ,
        .count = 1,
        .items = {{.object = BACNET_THIS_DEVICE, .property = BACNET_MAX_APDU_ACCEPTED}},
    };
    result = send_message(udp, &message, error);
    udp->expects_i_am = true;
    udp->size_query_id = message.invoke_id;
    udp->size_query_lost = false;
    return result;
}

static bool is_reply_to(const struct bacnet_message *message, int invoke_id)
{
    return message->kind >= BACNET_ACK && message->invoke_id == invoke_id;
}

/* If the message is a reply to the size query, records the size and returns true. Such a reply may
 * arrive at any time. */
static bool handle_size_reply(struct udp_socket *udp, const struct bacnet_message *message)
{
    uint32_t size = 0;
    if (message->kind == BACNET_I_AM && udp->expects_i_am) {
        udp->expects_i_am = false;
        size = message->max_apdu;
    } else if (is_reply_to(message, udp->size_query_id)) {
        const struct bacnet_item *item = &message->items[0];
        udp->size_query_id = NO_ID;
        if (item->property == BACNET_MAX_APDU_ACCEPTED && item->value.type == BACNET_UNSIGNED)
            size = item->value.number;
    } else {
        return false;
    }
    if (size >= BACNET_MIN_APDU)
        udp->max_apdu = size;
    return true;
}

static bool is_same_item(const struct bacnet_item *a, const struct bacnet_item *b)
{
    return a->object == b->object && a->property == b->property;
}

static bool has_requested_items(const struct bacnet_message *reply,
                                const struct bacnet_message *request)
{
    size_t found = 0;
    for (size_t i = 0; i < request->count; i++) {
        if (found < reply->count && is_same_item(&reply->items[found], &request->items[i]))
            found++;
        else if (i == 0 || request->items[i].property != BACNET_STATUS_FLAGS)
            return false;
    }
    return found == reply->count;
}

static bool matches_request(const struct bacnet_message *reply,
                            const struct bacnet_message *request)
{
    if (reply->kind == BACNET_REJECT || reply->kind == BACNET_ABORT)
        return true;
    if (reply->service != request->service)
        return false;
    if (reply->kind == BACNET_ERROR || request->service == BACNET_WRITE)
        return true;
    if (reply->index != request->index)
        return false;
    if (request->items[0].property == BACNET_PRIORITY_ARRAY && !request->index)
        return reply->count == LINK_PRIORITIES && is_same_item(reply->items, request->items);
    return has_requested_items(reply, request);
}

static void handle_datagram(struct udp_socket *udp, struct datagram_wait *wait,
                            const uint8_t *datagram, size_t size)
{
    struct bacnet_message *message = wait->reply;
    if (!bacnet_decode(datagram, size, message)) {
        wait->damaged = true;
        stats_record_received(udp->stats, RECEIVED_DAMAGED, datagram, size, "malformed");
        return;
    }
    char description[BACNET_DESCRIPTION_SIZE];
    bacnet_describe(message, description, sizeof description);
    enum received_kind kind = message->kind >= BACNET_ERROR ? RECEIVED_REFUSAL : RECEIVED_REPLY;

    if (handle_size_reply(udp, message)) {
        stats_record_received(udp->stats, kind, datagram, size, "%s", description);
    } else if (!wait->request || !is_reply_to(message, wait->request->invoke_id)) {
        stats_record_received(udp->stats, RECEIVED_STRAY, datagram, size, "dropped: %s",
                              description);
    } else if (!matches_request(message, wait->request)) {
        wait->damaged = true;
        stats_record_received(udp->stats, RECEIVED_DAMAGED, datagram, size,
                              "not what was asked: %s", description);
    } else {
        wait->answered = true;
        stats_record_received(udp->stats, kind, datagram, size, "%s", description);
        udp->resume_us = clock_us() + udp->options->pause_ms * INT64_C(1000);
    }
}

static enum link_result receive_reply(struct udp_socket *udp, struct datagram_wait *wait,
                                      int wait_ms, struct error *error)
{
    int64_t deadline = clock_us() + wait_ms * INT64_C(1000);
    do {
        enum link_result result = io_wait(udp->fd, POLLIN, deadline, udp->options->cancel_fd);
        if (result != LINK_OK)
            return result;
        uint8_t datagram[BACNET_MAX_DATAGRAM];
        ssize_t size = recv(udp->fd, datagram, sizeof datagram, 0);
        if (size >= 0)
            handle_datagram(udp, wait, datagram, (size_t)size);
        else if (errno != EAGAIN && errno != EINTR)
            return close_with_error(udp, errno, error);
        if (wait->request ? wait->answered : udp->max_apdu != 0)
            return LINK_OK;
    } while (clock_us() < deadline);
    return LINK_TIMEOUT;
}

enum link_result udp_socket_open(struct udp_socket *udp, struct error *error)
{
    if (udp->fd >= 0)
        return LINK_OK;
    struct addrinfo *found = io_resolve(&udp->options->target, AF_INET, SOCK_DGRAM, error);
    if (!found)
        return LINK_DOWN;
    memcpy(&udp->peer, found->ai_addr, sizeof udp->peer);
    freeaddrinfo(found);

    struct bacnet_message reply;
    struct datagram_wait wait = {.reply = &reply};
    udp->max_apdu = 0;
    enum link_result result = open_new_port(udp, error);
    if (result == LINK_OK)
        result = send_size_query(udp, error);
    if (result == LINK_OK)
        result = receive_reply(udp, &wait, SIZE_QUERY_WAIT_MS, error);
    return result == LINK_TIMEOUT ? LINK_OK : result;
}

static enum link_result report_no_reply(struct udp_socket *udp, bool damaged, struct error *error)
{
    const struct link_target *target = &udp->options->target;
    if (damaged) {
        error_set(error, "the answer from %s was cut short or made no sense", target->where);
        return LINK_DAMAGED;
    }
    udp->size_query_lost = !udp->max_apdu && udp->size_query_id != NO_ID;
    stats_record_received(udp->stats, RECEIVED_NOTHING, NULL, 0, "no answer");
    error_set(error, "no answer from UDP port %d of %s: check the address and that BACnet/IP is on",
              target->port, target->where);
    return LINK_TIMEOUT;
}

enum link_result udp_socket_request(struct udp_socket *udp, struct bacnet_message *request,
                                    struct bacnet_message *reply, bool *sent, struct error *error)
{
    enum link_result result = udp->size_query_lost ? send_size_query(udp, error) : LINK_OK;
    if (result == LINK_OK)
        result = send_message(udp, request, error);
    if (result != LINK_OK)
        return result;
    *sent = true;

    struct datagram_wait wait = {.request = request, .reply = reply};
    result = receive_reply(udp, &wait, udp->options->timeout_ms, error);
    return result == LINK_TIMEOUT ? report_no_reply(udp, wait.damaged, error) : result;
}
