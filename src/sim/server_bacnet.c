/* Serves a simulated device on BACnet/IP. A BACnet/IP device is addressed by its UDP port, so only
 * the scenario's first device is served. */
#include "sim/server.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "link/bacnet/object.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

struct sim_bacnet_server {
    const struct server_config *config;
    struct sim_device *device;
    uint32_t device_object; /* the identifier of the Device object */
    int fd;
};

static struct bacnet_value failure(uint32_t error_class, uint32_t code)
{
    return (struct bacnet_value){BACNET_FAILURE, code, error_class};
}

static void set_failure(struct bacnet_message *message, enum bacnet_kind kind,
                        struct bacnet_value reason)
{
    message->kind = kind;
    message->failure = reason;
}

/* Finds the cell that an item refers to. Returns a BACNET_FAILURE value if there is no such cell,
 * and a zeroed value on success. */
static struct bacnet_value locate(const struct sim_bacnet_server *server,
                                  const struct bacnet_item *item, struct address *address,
                                  uint32_t *raw)
{
    if (!bacnet_object_to_address(item->object, address) ||
        sim_device_read(server->device, *address, raw) != SIM_CELL_LIVE)
        return failure(BACNET_CLASS_OBJECT, BACNET_ERROR_UNKNOWN_OBJECT);
    if (item->property != BACNET_PRESENT_VALUE && item->property != BACNET_STATUS_FLAGS)
        return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_UNKNOWN_PROPERTY);
    return (struct bacnet_value){0};
}

static struct bacnet_value read_item(const struct sim_bacnet_server *server,
                                     struct bacnet_item *item)
{
    if (item->object == BACNET_THIS_DEVICE || item->object == server->device_object) {
        item->object = server->device_object;
        if (item->property != BACNET_MAX_APDU_ACCEPTED)
            return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_UNKNOWN_PROPERTY);
        return (struct bacnet_value){BACNET_UNSIGNED, BACNET_MAX_APDU, 0};
    }
    struct address address;
    uint32_t raw;
    struct bacnet_value status = locate(server, item, &address, &raw);
    if (status.type == BACNET_FAILURE)
        return status;
    return item->property == BACNET_STATUS_FLAGS ? (struct bacnet_value){.type = BACNET_FLAGS}
                                                 : bacnet_cell_to_value(address.space, raw);
}

static struct bacnet_value write_item(const struct sim_bacnet_server *server,
                                      struct bacnet_item *item)
{
    struct address address;
    uint32_t raw;
    struct bacnet_value status = locate(server, item, &address, &raw);
    if (status.type == BACNET_FAILURE)
        return status;
    if (item->property != BACNET_PRESENT_VALUE)
        return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_WRITE_DENIED);
    raw = bacnet_value_to_cell(address.space, item->value);
    if (raw == CELL_NO_VALUE)
        return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_DATA_TYPE);
    enum sim_write_result result = sim_device_write(server->device, address, &raw, 1);
    if (result == SIM_WRITE_ACCEPTED)
        return (struct bacnet_value){0};
    return failure(BACNET_CLASS_PROPERTY, result == SIM_WRITE_BAD_VALUE
                                              ? BACNET_ERROR_OUT_OF_RANGE
                                              : BACNET_ERROR_WRITE_DENIED);
}

/* Carries out a request, and changes `message` into the reply. */
static void handle_request(const struct sim_bacnet_server *server, struct bacnet_message *message)
{
    if (message->count == 0) {
        set_failure(message, BACNET_REJECT, failure(0, BACNET_REJECT_SERVICE));
        return;
    }
    bool write = message->service == BACNET_WRITE;
    for (size_t i = 0; i < message->count; i++) {
        struct bacnet_item *item = &message->items[i];
        item->value = write ? write_item(server, item) : read_item(server, item);
    }
    message->kind = BACNET_ACK;
    if (message->service != BACNET_READ_MULTIPLE && message->items[0].value.type == BACNET_FAILURE)
        set_failure(message, BACNET_ERROR, message->items[0].value);
    else if (write)
        message->count = 0;
}

/* Overwrites the datagram with the reply. Returns the reply's size, or 0 to send nothing. */
static size_t handle_datagram(const struct sim_bacnet_server *server, uint8_t *datagram,
                              size_t size)
{
    struct bacnet_message message;
    enum sim_device_state state =
        sim_device_update(server->device, clock_ms() - server->config->started_ms);
    if (state == SIM_DEVICE_SILENT || !bacnet_decode(datagram, size, &message))
        return 0;
    if (message.kind == BACNET_WHO_IS)
        message = (struct bacnet_message){
            .kind = BACNET_I_AM, .device = server->device_object, .max_apdu = BACNET_MAX_APDU};
    else if (message.kind != BACNET_REQUEST)
        return 0;
    else if (state == SIM_DEVICE_NO_DATA)
        set_failure(&message, BACNET_ERROR, failure(BACNET_CLASS_DEVICE, BACNET_ERROR_CONFIGURING));
    else
        handle_request(server, &message);

    size_t capacity = BACNET_HEADER_SIZE + message.max_apdu;
    size = bacnet_encode(&message, datagram, capacity);
    if (size)
        return size;
    set_failure(&message, BACNET_ABORT, failure(0, BACNET_ABORT_SEGMENTATION));
    return bacnet_encode(&message, datagram, capacity);
}

static void server_run(void *state)
{
    const struct sim_bacnet_server *server = state;
    struct pollfd watched[] = {{.fd = server->config->stop_fd, .events = POLLIN},
                               {.fd = server->fd, .events = POLLIN}};
    while (!watched[0].revents) {
        if (poll(watched, 2, -1) <= 0 || !watched[1].revents)
            continue;
        uint8_t datagram[BACNET_MAX_DATAGRAM];
        struct sockaddr_in from;
        socklen_t from_size = sizeof from;
        ssize_t got = recvfrom(server->fd, datagram, sizeof datagram, MSG_DONTWAIT,
                               (struct sockaddr *)&from, &from_size);
        size_t size = got > 0 ? handle_datagram(server, datagram, (size_t)got) : 0;
        /* This poll() watches only `stop_fd`: it is a sleep that ends early on a stop. */
        if (size && poll(watched, 1, server->config->turnaround_ms) == 0)
            sendto(server->fd, datagram, size, 0, (struct sockaddr *)&from, from_size);
    }
}

static void server_close(void *state)
{
    struct sim_bacnet_server *server = state;
    if (server->fd >= 0)
        close(server->fd);
    free(server);
}

static void *server_open(const struct server_config *config, char *target, size_t size,
                         struct error *error)
{
    struct sim_bacnet_server *server = memory_new(1, sizeof *server);
    server->config = config;
    server->device = config->devices[0];
    server->device_object =
        BACNET_OBJECT(BACNET_DEVICE, (uint32_t)sim_device_address(server->device));
    server->fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    struct sockaddr_in local = {.sin_family = AF_INET,
                                .sin_port = htons((uint16_t)config->port),
                                .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t local_size = sizeof local;
    if (server->fd < 0 || bind(server->fd, (struct sockaddr *)&local, local_size) != 0 ||
        getsockname(server->fd, (struct sockaddr *)&local, &local_size) != 0) {
        error_set(error, "cannot listen on UDP port %d (%s): choose another with --port",
                  config->port, strerror(errno));
        server_close(server);
        return NULL;
    }
    text_format(target, size, "bacnet://127.0.0.1:%d", ntohs(local.sin_port));
    return server;
}

const struct server_ops server_bacnet = {server_open, server_run, server_close};
