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

/* What a device on MS/TP takes. One on BACnet/IP rarely takes less, and says so if it does. */
#define CAUTIOUS_APDU 480

/* A device that will not tell its size delays the start by no more than this. */
#define GREETING_WAIT_MS 200

#define INVOKE_IDS 256
#define NO_ID (-1)

struct channel {
    const struct link_options *options;
    struct meter *meter;
    struct sockaddr_in peer;
    int fd;
    int next_id;
    int64_t resume_us; /* when the pause between frames ends */

    uint32_t max_apdu; /* 0 until the device has told */
    bool greeting_lost;
    bool i_am_due;
    int greeting_id; /* of the unanswered question for the size, or NO_ID */
};

/* One wait for datagrams. */
struct hearing {
    const struct bacnet_message *request; /* NULL when only the size is awaited */
    struct bacnet_message *answer;
    bool answered, damaged;
};

struct channel *channel_new(const struct link_options *options, struct meter *meter)
{
    struct channel *channel = memory_new(1, sizeof *channel);
    *channel = (struct channel){.options = options, .meter = meter, .fd = -1};
    return channel;
}

static void close_socket(struct channel *channel)
{
    if (channel->fd >= 0)
        close(channel->fd);
    channel->fd = -1;
}

void channel_free(struct channel *channel)
{
    close_socket(channel);
    free(channel);
}

uint32_t channel_max_apdu(const struct channel *channel)
{
    return channel->max_apdu ? channel->max_apdu : CAUTIOUS_APDU;
}

static enum link_result go_down(struct channel *channel, int cause, struct error *error)
{
    const struct link_target *target = &channel->options->target;
    close_socket(channel);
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

/* An answer to a write names no object, so only its invoke id tells it from an older one. Each
 * port therefore uses each id once. The old socket is still open here, so the port does change. */
static enum link_result take_new_port(struct channel *channel, struct error *error)
{
    if (IN_MULTICAST(ntohl(channel->peer.sin_addr.s_addr)))
        return go_down(channel, EACCES, error);
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool connected =
        fd >= 0 && connect(fd, (struct sockaddr *)&channel->peer, sizeof channel->peer) == 0;
    int cause = errno;
    close_socket(channel);
    channel->fd = fd;
    channel->next_id = 0;
    channel->greeting_id = NO_ID;
    return connected ? LINK_OK : go_down(channel, cause, error);
}

static enum link_result send_message(struct channel *channel, struct bacnet_message *message,
                                     struct error *error)
{
    if (io_wait(-1, 0, channel->resume_us, channel->options->cancel_fd) == LINK_CANCELLED)
        return LINK_CANCELLED;
    if (message->kind == BACNET_REQUEST) {
        if (channel->next_id == INVOKE_IDS && take_new_port(channel, error) != LINK_OK)
            return LINK_DOWN;
        message->invoke_id = (uint8_t)channel->next_id++;
        message->max_apdu = BACNET_MAX_APDU;
    }
    uint8_t datagram[BACNET_MAX_DATAGRAM];
    size_t size = bacnet_encode(message, datagram, sizeof datagram);
    if (send(channel->fd, datagram, size, 0) < 0)
        return go_down(channel, errno, error);

    char words[BACNET_WORDS_SIZE];
    bacnet_describe(message, words, sizeof words);
    meter_sent(channel->meter, datagram, size, "%s", words);
    channel->resume_us = clock_us() + channel->options->pause_ms * INT64_C(1000);
    return LINK_OK;
}

/* Asks for the size in two ways. Many devices broadcast their I-Am, which we cannot hear; older
 * ones do not know the name that stands for any device. */
static enum link_result greet(struct channel *channel, struct error *error)
{
    struct bacnet_message message = {.kind = BACNET_WHO_IS};
    enum link_result result = send_message(channel, &message, error);
    if (result != LINK_OK)
        return result;
    message = (struct bacnet_message){
        .kind = BACNET_REQUEST,
        .service = BACNET_READ,
        .count = 1,
        .items = {{.object = BACNET_THIS_DEVICE, .property = BACNET_MAX_APDU_ACCEPTED}},
    };
    result = send_message(channel, &message, error);
    channel->i_am_due = true;
    channel->greeting_id = message.invoke_id;
    channel->greeting_lost = false;
    return result;
}

static bool is_answer(const struct bacnet_message *message, int invoke_id)
{
    return message->kind >= BACNET_ACK && message->invoke_id == invoke_id;
}

/* Whether the message answers the greeting, which it may do at any time. */
static bool hear_greeting(struct channel *channel, const struct bacnet_message *message)
{
    uint32_t size = 0;
    if (message->kind == BACNET_I_AM && channel->i_am_due) {
        channel->i_am_due = false;
        size = message->max_apdu;
    } else if (is_answer(message, channel->greeting_id)) {
        const struct bacnet_item *item = &message->items[0];
        channel->greeting_id = NO_ID;
        if (item->property == BACNET_MAX_APDU_ACCEPTED && item->value.type == BACNET_UNSIGNED)
            size = item->value.number;
    } else {
        return false;
    }
    if (size >= BACNET_MIN_APDU)
        channel->max_apdu = size;
    return true;
}

static bool is_same_item(const struct bacnet_item *a, const struct bacnet_item *b)
{
    return a->object == b->object && a->property == b->property;
}

static bool has_items_asked(const struct bacnet_message *answer,
                            const struct bacnet_message *request)
{
    size_t found = 0;
    for (size_t i = 0; i < request->count; i++) {
        if (found < answer->count && is_same_item(&answer->items[found], &request->items[i]))
            found++;
        else if (i == 0 || request->items[i].property != BACNET_STATUS_FLAGS)
            return false;
    }
    return found == answer->count;
}

static bool fits_request(const struct bacnet_message *answer, const struct bacnet_message *request)
{
    if (answer->kind == BACNET_REJECT || answer->kind == BACNET_ABORT)
        return true;
    if (answer->service != request->service)
        return false;
    if (answer->kind == BACNET_ERROR || request->service == BACNET_WRITE)
        return true;
    if (answer->index != request->index)
        return false;
    if (request->items[0].property == BACNET_PRIORITY_ARRAY && !request->index)
        return answer->count == LINK_PRIORITIES && is_same_item(answer->items, request->items);
    return has_items_asked(answer, request);
}

static void hear(struct channel *channel, struct hearing *hearing, const uint8_t *datagram,
                 size_t size)
{
    struct bacnet_message *message = hearing->answer;
    if (!bacnet_decode(datagram, size, message)) {
        hearing->damaged = true;
        meter_heard(channel->meter, HEARD_DAMAGE, datagram, size, "malformed");
        return;
    }
    char words[BACNET_WORDS_SIZE];
    bacnet_describe(message, words, sizeof words);
    enum heard sort = message->kind >= BACNET_ERROR ? HEARD_REFUSAL : HEARD_REPLY;

    if (hear_greeting(channel, message)) {
        meter_heard(channel->meter, sort, datagram, size, "%s", words);
    } else if (!hearing->request || !is_answer(message, hearing->request->invoke_id)) {
        meter_heard(channel->meter, HEARD_STRAY, datagram, size, "dropped: %s", words);
    } else if (!fits_request(message, hearing->request)) {
        hearing->damaged = true;
        meter_heard(channel->meter, HEARD_DAMAGE, datagram, size, "not what was asked: %s", words);
    } else {
        hearing->answered = true;
        meter_heard(channel->meter, sort, datagram, size, "%s", words);
        channel->resume_us = clock_us() + channel->options->pause_ms * INT64_C(1000);
    }
}

static enum link_result listen_for(struct channel *channel, struct hearing *hearing, int wait_ms,
                                   struct error *error)
{
    int64_t deadline = clock_us() + wait_ms * INT64_C(1000);
    do {
        enum link_result result =
            io_wait(channel->fd, POLLIN, deadline, channel->options->cancel_fd);
        if (result != LINK_OK)
            return result;
        uint8_t datagram[BACNET_MAX_DATAGRAM];
        ssize_t size = recv(channel->fd, datagram, sizeof datagram, 0);
        if (size >= 0)
            hear(channel, hearing, datagram, (size_t)size);
        else if (errno != EAGAIN && errno != EINTR)
            return go_down(channel, errno, error);
        if (hearing->request ? hearing->answered : channel->max_apdu != 0)
            return LINK_OK;
    } while (clock_us() < deadline);
    return LINK_TIMEOUT;
}

enum link_result channel_open(struct channel *channel, struct error *error)
{
    if (channel->fd >= 0)
        return LINK_OK;
    struct addrinfo *found = io_resolve(&channel->options->target, AF_INET, SOCK_DGRAM, error);
    if (!found)
        return LINK_DOWN;
    memcpy(&channel->peer, found->ai_addr, sizeof channel->peer);
    freeaddrinfo(found);

    struct bacnet_message answer;
    struct hearing hearing = {.answer = &answer};
    channel->max_apdu = 0;
    enum link_result result = take_new_port(channel, error);
    if (result == LINK_OK)
        result = greet(channel, error);
    if (result == LINK_OK)
        result = listen_for(channel, &hearing, GREETING_WAIT_MS, error);
    return result == LINK_TIMEOUT ? LINK_OK : result;
}

static enum link_result give_up(struct channel *channel, bool damaged, struct error *error)
{
    const struct link_target *target = &channel->options->target;
    if (damaged) {
        error_set(error, "the answer from %s was cut short or made no sense", target->where);
        return LINK_DAMAGED;
    }
    channel->greeting_lost = !channel->max_apdu && channel->greeting_id != NO_ID;
    meter_heard(channel->meter, HEARD_NOTHING, NULL, 0, "no answer");
    error_set(error, "no answer from UDP port %d of %s: check the address and that BACnet/IP is on",
              target->port, target->where);
    return LINK_TIMEOUT;
}

enum link_result channel_ask(struct channel *channel, struct bacnet_message *request,
                             struct bacnet_message *answer, bool *sent, struct error *error)
{
    enum link_result result = channel->greeting_lost ? greet(channel, error) : LINK_OK;
    if (result == LINK_OK)
        result = send_message(channel, request, error);
    if (result != LINK_OK)
        return result;
    *sent = true;

    struct hearing hearing = {.request = request, .answer = answer};
    result = listen_for(channel, &hearing, channel->options->timeout_ms, error);
    return result == LINK_TIMEOUT ? give_up(channel, hearing.damaged, error) : result;
}
