#include "link/bacnet/client.h"

#include "base/memory.h"
#include "base/text.h"
#include "link/bacnet/object.h"
#include "link/bacnet/reader.h"

#include <stdlib.h>

/* The size of the reply that holds a whole priority array with a real in every element. */
#define FULL_ARRAY_REPLY_SIZE 92

/* Rough costs on a LAN. Only their ratio matters to the planner. */
#define REQUEST_US 5000
#define CELL_US 50

struct bacnet_client {
    const struct link_options *options;
    struct bacnet_exchange exchange;
    struct object_reader *reader;
};

static void *client_create(const struct link_options *options, struct link_stats *stats)
{
    struct bacnet_client *client = memory_new(1, sizeof *client);
    client->options = options;
    client->exchange.udp = udp_socket_new(options, stats);
    client->reader = reader_new(&client->exchange);
    text_copy(stats->traffic.settings, sizeof stats->traffic.settings, "BACnet/IP");
    return client;
}

static void client_destroy(void *state)
{
    struct bacnet_client *client = state;
    reader_free(client->reader);
    udp_socket_free(client->exchange.udp);
    free(client);
}

static enum link_result client_open(void *state, struct error *error)
{
    struct bacnet_client *client = state;
    return udp_socket_open(client->exchange.udp, error);
}

static struct link_shape client_shape(const void *state, enum space space)
{
    (void)space;
    const struct bacnet_client *client = state;
    return (struct link_shape){true, (uint32_t)reader_max_objects(client->reader), REQUEST_US,
                               CELL_US};
}

static enum link_result client_read(void *state, int address, struct link_cell *cells, size_t count,
                                    struct error *error)
{
    (void)address;
    struct bacnet_client *client = state;
    return reader_read(client->reader, cells, count, error);
}

static enum link_result write_value(struct bacnet_client *client, struct address at,
                                    struct bacnet_value value, struct link_receipt *receipt,
                                    struct error *error)
{
    struct bacnet_exchange *exchange = &client->exchange;
    struct bacnet_message *reply = &exchange->reply;
    exchange_begin(exchange, BACNET_WRITE);
    if (!exchange_add(exchange, at, BACNET_PRESENT_VALUE, error))
        return LINK_REFUSED;
    exchange->request.items[0].value = value;
    exchange->request.priority = (uint32_t)client->options->priority;

    enum link_result result =
        udp_socket_request(exchange->udp, &exchange->request, reply, &receipt->sent, error);
    receipt->answered = result == LINK_OK;
    if (result != LINK_OK || reply->kind == BACNET_ACK)
        return result;
    result = exchange_report_refusal(exchange, reply->kind, reply->failure, error);
    /* An Abort can arrive after the write was carried out, so the outcome is unknown until the
     * value is read back. */
    return reply->kind == BACNET_ABORT ? LINK_DAMAGED : result;
}

static enum link_result client_write(void *state, int address, struct address first,
                                     const uint32_t *raw, size_t count,
                                     struct link_receipt *receipt, struct error *error)
{
    (void)address;
    if (count > 1) {
        error_set(error, "BACnet cannot write several objects as one value: check the map");
        return LINK_REFUSED;
    }
    return write_value(state, first, bacnet_cell_to_value(first.space, *raw), receipt, error);
}

static enum link_result client_release(void *state, struct address at, struct link_receipt *receipt,
                                       struct error *error)
{
    return write_value(state, at, (struct bacnet_value){.type = BACNET_NULL}, receipt, error);
}

/* Reads one element of the priority array, or the whole array if `index` is 0. */
static enum link_result read_priority_array(struct bacnet_exchange *exchange, struct address at,
                                            uint32_t index, struct link_priorities *out,
                                            struct error *error)
{
    exchange_begin(exchange, BACNET_READ);
    if (!exchange_add(exchange, at, BACNET_PRIORITY_ARRAY, error))
        return LINK_REFUSED;
    exchange->request.index = index;
    enum link_result result = exchange_read(exchange, error);
    if (result != LINK_OK)
        return result;
    const struct bacnet_message *reply = &exchange->reply;
    for (size_t i = 0; i < reply->count; i++) {
        size_t slot = index ? index - 1 : i;
        out->held[slot] = reply->items[i].value.type != BACNET_NULL;
        out->raw[slot] =
            out->held[slot] ? bacnet_value_to_cell(at.space, reply->items[i].value) : 0;
    }
    return LINK_OK;
}

static enum link_result client_read_priorities(void *state, struct address at,
                                               struct link_priorities *out, struct error *error)
{
    struct bacnet_client *client = state;
    if (udp_socket_max_apdu(client->exchange.udp) >= FULL_ARRAY_REPLY_SIZE) {
        enum link_result result = read_priority_array(&client->exchange, at, 0, out, error);
        if (!exchange_was_too_long(&client->exchange))
            return result;
    }
    struct link_priorities found = {0};
    for (uint32_t index = 1; index <= LINK_PRIORITIES; index++) {
        enum link_result result = read_priority_array(&client->exchange, at, index, &found, error);
        if (result != LINK_OK)
            return result;
    }
    *out = found;
    return LINK_OK;
}

const struct transport transport_bacnet = {
    .create = client_create,
    .destroy = client_destroy,
    .open = client_open,
    .shape = client_shape,
    .read = client_read,
    .write = client_write,
    .read_priorities = client_read_priorities,
    .release = client_release,
};
