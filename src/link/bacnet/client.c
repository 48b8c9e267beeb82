/* The BACnet/IP transport: cells are the present values of objects. */
#include "link/transport.h"

#include "base/memory.h"
#include "base/text.h"
#include "link/bacnet/channel.h"
#include "link/bacnet/object.h"
#include "link/bacnet/words.h"

#include <stdlib.h>

/* The answer to ReadPropertyMultiple is longer than the request: this much, at most. */
#define ANSWER_HEADER_SIZE 3
#define ANSWER_ITEM_SIZE 16

/* One more would not fit an Ethernet frame, and some networks drop IP fragments. */
#define MOST_ITEMS 91

/* The answer that holds a whole priority array, with a real in every element. */
#define FULL_ARRAY_SIZE 92

/* Rough costs on a LAN. Only their ratio matters to the planner. */
#define REQUEST_US 5000
#define CELL_US 50

struct client {
    const struct link_options *options;
    struct channel *channel;
    size_t most; /* items in a request; shrinks as the device refuses, down to ReadProperty */
    struct bacnet_message request, answer;
};

static void *client_create(const struct link_options *options, struct meter *meter)
{
    struct client *client = memory_new(1, sizeof *client);
    client->options = options;
    client->channel = channel_new(options, meter);
    client->most = MOST_ITEMS;
    text_copy(meter->traffic.settings, sizeof meter->traffic.settings, "BACnet/IP");
    return client;
}

static void client_destroy(void *state)
{
    struct client *client = state;
    channel_free(client->channel);
    free(client);
}

static enum link_result client_open(void *state, struct error *error)
{
    struct client *client = state;
    return channel_open(client->channel, error);
}

static size_t most_items(const struct client *client)
{
    size_t fitting = (channel_max_apdu(client->channel) - ANSWER_HEADER_SIZE) / ANSWER_ITEM_SIZE;
    return fitting < client->most ? fitting : client->most;
}

static struct link_shape client_shape(const void *state, enum space space)
{
    (void)space;
    return (struct link_shape){true, (uint32_t)most_items(state), REQUEST_US, CELL_US};
}

static void begin_request(struct client *client, enum bacnet_service service)
{
    client->request = (struct bacnet_message){.kind = BACNET_REQUEST, .service = (uint8_t)service};
}

static bool add_item(struct client *client, struct address address, struct error *error)
{
    struct bacnet_item *item = &client->request.items[client->request.count++];
    item->property = BACNET_PRESENT_VALUE;
    return bacnet_object_at(address, &item->object) ||
           error_set(error, "BACnet has no object %s:%u: choose a map for this protocol",
                     space_info(address.space)->name, (unsigned)address.index);
}

/* Whether the same request may well succeed later. */
static bool is_passing(enum bacnet_kind kind, struct bacnet_value failure)
{
    uint32_t code = failure.number;
    if (kind == BACNET_ABORT)
        return code == BACNET_ABORT_PREEMPTED || code == BACNET_ABORT_TOO_SLOW ||
               code == BACNET_ABORT_RESOURCES;
    return kind == BACNET_ERROR && (code == BACNET_ERROR_CONFIGURING ||
                                    code == BACNET_ERROR_DEVICE_BUSY || code == BACNET_ERROR_BUSY);
}

static bool is_too_long(enum bacnet_kind kind, struct bacnet_value failure)
{
    uint32_t code = failure.number;
    if (kind == BACNET_ABORT)
        return code == BACNET_ABORT_OVERFLOW || code == BACNET_ABORT_SEGMENTATION ||
               code == BACNET_ABORT_RESOURCES || code == BACNET_ABORT_TOO_LONG;
    if (kind == BACNET_REJECT)
        return code == BACNET_REJECT_OVERFLOW || code == BACNET_REJECT_ARGUMENTS;
    return kind == BACNET_ERROR && failure.error_class == BACNET_CLASS_RESOURCES;
}

static bool is_missing(struct bacnet_value value)
{
    return value.type == BACNET_FAILURE && (value.number == BACNET_ERROR_UNKNOWN_OBJECT ||
                                            value.number == BACNET_ERROR_UNKNOWN_PROPERTY ||
                                            value.number == BACNET_ERROR_OBJECT_TYPE);
}

static enum link_result refusal(const struct client *client, enum bacnet_kind kind,
                                struct bacnet_value failure, struct error *error)
{
    char asked[BACNET_WORDS_SIZE], answered[BACNET_WORDS_SIZE];
    bacnet_describe(&client->request, asked, sizeof asked);
    bacnet_describe_failure(kind, failure, answered, sizeof answered);
    error_set(error, "the device would not %s (%s)", asked, answered);
    return is_passing(kind, failure) ? LINK_BUSY : LINK_REFUSED;
}

/* An object that cannot be read has no value, but does not fail the read: that would hide the
 * faults that its neighbours in the request report. Only "ask again" fails it. */
static enum link_result store(const struct client *client, struct link_cell *cell,
                              struct bacnet_value value, struct error *error)
{
    if (value.type == BACNET_FAILURE && is_passing(BACNET_ERROR, value))
        return refusal(client, BACNET_ERROR, value, error);
    cell->raw = bacnet_cell_of(cell->address.space, value);
    cell->missing = is_missing(value);
    return LINK_OK;
}

/* One request. After LINK_REFUSED, `answer` holds the device's refusal, if it was the device's. */
static enum link_result read_once(struct client *client, struct link_cell *cells, size_t count,
                                  struct error *error)
{
    struct bacnet_message *answer = &client->answer;
    answer->kind = BACNET_OTHER;
    begin_request(client, count > 1 ? BACNET_READ_MULTIPLE : BACNET_READ);
    for (size_t i = 0; i < count; i++) {
        if (!add_item(client, cells[i].address, error))
            return LINK_REFUSED;
    }
    bool sent;
    enum link_result result = channel_ask(client->channel, &client->request, answer, &sent, error);
    if (result != LINK_OK)
        return result;
    if (answer->kind == BACNET_ERROR && count == 1)
        return store(client, cells, answer->failure, error);
    if (answer->kind != BACNET_ACK) {
        result = refusal(client, answer->kind, answer->failure, error);
        return count > 1 && is_too_long(answer->kind, answer->failure) ? LINK_REFUSED : result;
    }
    for (size_t i = 0; i < count && result == LINK_OK; i++)
        result = store(client, &cells[i], answer->items[i].value, error);
    return result;
}

/* Learns from a failed ReadPropertyMultiple of `count` items. False if the answer says nothing
 * about the device's limits: they are kept for good, so one odd refusal must not lower them. */
static bool learn_limit(struct client *client, size_t count)
{
    enum bacnet_kind kind = client->answer.kind;
    struct bacnet_value failure = client->answer.failure;
    if ((kind == BACNET_REJECT && failure.number == BACNET_REJECT_SERVICE) ||
        (kind == BACNET_ERROR && failure.error_class == BACNET_CLASS_SERVICES))
        client->most = 1;
    else if (!is_too_long(kind, failure))
        return false;
    else if (count <= most_items(client)) /* or the size has been told since, and explains it */
        client->most = count / 2;
    return true;
}

static enum link_result client_read(void *state, int address, struct link_cell *cells, size_t count,
                                    struct error *error)
{
    (void)address;
    struct client *client = state;
    size_t singly_until = 0;
    for (size_t done = 0; done < count;) {
        size_t most = done < singly_until ? 1 : most_items(client);
        size_t pack = count - done < most ? count - done : most;
        enum link_result result = read_once(client, cells + done, pack, error);
        if (result == LINK_OK)
            done += pack;
        else if (result != LINK_REFUSED || pack == 1)
            return result;
        else if (!learn_limit(client, pack))
            singly_until = done + pack; /* some devices refuse them all for one's sake */
    }
    return LINK_OK;
}

static enum link_result write_value(struct client *client, struct address at,
                                    struct bacnet_value value, struct link_receipt *receipt,
                                    struct error *error)
{
    struct bacnet_message *answer = &client->answer;
    begin_request(client, BACNET_WRITE);
    if (!add_item(client, at, error))
        return LINK_REFUSED;
    client->request.items[0].value = value;
    client->request.priority = (uint32_t)client->options->priority;

    enum link_result result =
        channel_ask(client->channel, &client->request, answer, &receipt->sent, error);
    receipt->answered = result == LINK_OK;
    if (result != LINK_OK || answer->kind == BACNET_ACK)
        return result;
    result = refusal(client, answer->kind, answer->failure, error);
    /* An Abort can come after the write was carried out: only reading back can tell. */
    return answer->kind == BACNET_ABORT ? LINK_DAMAGED : result;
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
    return write_value(state, first, bacnet_value_of(first.space, *raw), receipt, error);
}

static enum link_result client_release(void *state, struct address at, struct link_receipt *receipt,
                                       struct error *error)
{
    return write_value(state, at, (struct bacnet_value){.type = BACNET_NULL}, receipt, error);
}

/* Reads one priority, or all of them if `index` is 0. */
static enum link_result read_array(struct client *client, struct address at, uint32_t index,
                                   struct link_priorities *out, struct error *error)
{
    struct bacnet_message *answer = &client->answer;
    answer->kind = BACNET_OTHER;
    begin_request(client, BACNET_READ);
    if (!add_item(client, at, error))
        return LINK_REFUSED;
    client->request.items[0].property = BACNET_PRIORITY_ARRAY;
    client->request.index = index;
    bool sent;
    enum link_result result = channel_ask(client->channel, &client->request, answer, &sent, error);
    if (result != LINK_OK)
        return result;
    if (answer->kind != BACNET_ACK)
        return refusal(client, answer->kind, answer->failure, error);
    for (size_t i = 0; i < answer->count; i++) {
        size_t slot = index ? index - 1 : i;
        out->held[slot] = answer->items[i].value.type != BACNET_NULL;
        out->raw[slot] = out->held[slot] ? bacnet_cell_of(at.space, answer->items[i].value) : 0;
    }
    return LINK_OK;
}

static enum link_result client_read_priorities(void *state, struct address at,
                                               struct link_priorities *out, struct error *error)
{
    struct client *client = state;
    if (channel_max_apdu(client->channel) >= FULL_ARRAY_SIZE) {
        enum link_result result = read_array(client, at, 0, out, error);
        bool refused = result == LINK_REFUSED || result == LINK_BUSY;
        if (!refused || !is_too_long(client->answer.kind, client->answer.failure))
            return result;
    }
    struct link_priorities found = {0};
    for (uint32_t index = 1; index <= LINK_PRIORITIES; index++) {
        enum link_result result = read_array(client, at, index, &found, error);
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
