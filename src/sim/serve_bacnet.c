/* A simulated device on BACnet/IP. The port is the address, so only the first device is served. */
#include "sim/server.h"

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

struct station {
    const struct service *service;
    struct replica *device;
    uint32_t object; /* the device's own */
    int fd;
};

static struct bacnet_value failure(uint32_t error_class, uint32_t code)
{
    return (struct bacnet_value){BACNET_FAILURE, code, error_class};
}

static void refuse(struct bacnet_message *message, enum bacnet_kind kind, struct bacnet_value why)
{
    message->kind = kind;
    message->failure = why;
}

/* Finds the cell behind an item; returns why there is none, or no value at all. */
static struct bacnet_value locate(const struct station *station, const struct bacnet_item *item,
                                  struct address *address, uint32_t *raw)
{
    if (!bacnet_object_to_address(item->object, address) ||
        replica_read(station->device, *address, raw) != REPLICA_CELL_LIVE)
        return failure(BACNET_CLASS_OBJECT, BACNET_ERROR_UNKNOWN_OBJECT);
    if (item->property != BACNET_PRESENT_VALUE && item->property != BACNET_STATUS_FLAGS)
        return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_UNKNOWN_PROPERTY);
    return (struct bacnet_value){0};
}

static struct bacnet_value read_item(const struct station *station, struct bacnet_item *item)
{
    if (item->object == BACNET_THIS_DEVICE || item->object == station->object) {
        item->object = station->object;
        if (item->property != BACNET_MAX_APDU_ACCEPTED)
            return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_UNKNOWN_PROPERTY);
        return (struct bacnet_value){BACNET_UNSIGNED, BACNET_MAX_APDU, 0};
    }
    struct address address;
    uint32_t raw;
    struct bacnet_value why = locate(station, item, &address, &raw);
    if (why.type == BACNET_FAILURE)
        return why;
    return item->property == BACNET_STATUS_FLAGS ? (struct bacnet_value){.type = BACNET_FLAGS}
                                                 : bacnet_cell_to_value(address.space, raw);
}

static struct bacnet_value write_item(const struct station *station, struct bacnet_item *item)
{
    struct address address;
    uint32_t raw;
    struct bacnet_value why = locate(station, item, &address, &raw);
    if (why.type == BACNET_FAILURE)
        return why;
    if (item->property != BACNET_PRESENT_VALUE)
        return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_WRITE_DENIED);
    raw = bacnet_value_to_cell(address.space, item->value);
    if (raw == CELL_NO_VALUE)
        return failure(BACNET_CLASS_PROPERTY, BACNET_ERROR_DATA_TYPE);
    enum replica_verdict verdict = replica_write(station->device, address, &raw, 1);
    if (verdict == REPLICA_ACCEPTS)
        return (struct bacnet_value){0};
    return failure(BACNET_CLASS_PROPERTY, verdict == REPLICA_BAD_VALUE ? BACNET_ERROR_OUT_OF_RANGE
                                                                       : BACNET_ERROR_WRITE_DENIED);
}

/* Turns a request into its answer. */
static void serve(const struct station *station, struct bacnet_message *message)
{
    if (message->count == 0) {
        refuse(message, BACNET_REJECT, failure(0, BACNET_REJECT_SERVICE));
        return;
    }
    bool write = message->service == BACNET_WRITE;
    for (size_t i = 0; i < message->count; i++) {
        struct bacnet_item *item = &message->items[i];
        item->value = write ? write_item(station, item) : read_item(station, item);
    }
    message->kind = BACNET_ACK;
    if (message->service != BACNET_READ_MULTIPLE && message->items[0].value.type == BACNET_FAILURE)
        refuse(message, BACNET_ERROR, message->items[0].value);
    else if (write)
        message->count = 0;
}

/* Puts the answer in the datagram's place and returns its size, or 0 for silence. */
static size_t answer(const struct station *station, uint8_t *datagram, size_t size)
{
    struct bacnet_message message;
    enum replica_state state = replica_wake(station->device);
    if (state == REPLICA_SILENT || !bacnet_decode(datagram, size, &message))
        return 0;
    if (message.kind == BACNET_WHO_IS)
        message = (struct bacnet_message){
            .kind = BACNET_I_AM, .device = station->object, .max_apdu = BACNET_MAX_APDU};
    else if (message.kind != BACNET_REQUEST)
        return 0;
    else if (state == REPLICA_NO_DATA)
        refuse(&message, BACNET_ERROR, failure(BACNET_CLASS_DEVICE, BACNET_ERROR_CONFIGURING));
    else
        serve(station, &message);

    size_t room = BACNET_HEADER_SIZE + message.max_apdu;
    size = bacnet_encode(&message, datagram, room);
    if (size)
        return size;
    refuse(&message, BACNET_ABORT, failure(0, BACNET_ABORT_SEGMENTATION));
    return bacnet_encode(&message, datagram, room);
}

static void station_run(void *state)
{
    const struct station *station = state;
    struct pollfd watched[] = {{.fd = station->service->stop_fd, .events = POLLIN},
                               {.fd = station->fd, .events = POLLIN}};
    while (!watched[0].revents) {
        if (poll(watched, 2, -1) <= 0 || !watched[1].revents)
            continue;
        uint8_t datagram[BACNET_MAX_DATAGRAM];
        struct sockaddr_in from;
        socklen_t from_size = sizeof from;
        ssize_t got = recvfrom(station->fd, datagram, sizeof datagram, MSG_DONTWAIT,
                               (struct sockaddr *)&from, &from_size);
        size_t size = got > 0 ? answer(station, datagram, (size_t)got) : 0;
        /* Watching only `stop_fd`, poll() is a sleep that stopping cuts short. */
        if (size && poll(watched, 1, station->service->turnaround_ms) == 0)
            sendto(station->fd, datagram, size, 0, (struct sockaddr *)&from, from_size);
    }
}

static void station_close(void *state)
{
    struct station *station = state;
    if (station->fd >= 0)
        close(station->fd);
    free(station);
}

static void *station_open(const struct service *service, char *target, size_t size,
                          struct error *error)
{
    struct station *station = memory_new(1, sizeof *station);
    station->service = service;
    station->device = service->devices[0];
    station->object = BACNET_OBJECT(BACNET_DEVICE, (uint32_t)replica_address(station->device));
    station->fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    struct sockaddr_in where = {.sin_family = AF_INET,
                                .sin_port = htons((uint16_t)service->port),
                                .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t where_size = sizeof where;
    if (station->fd < 0 || bind(station->fd, (struct sockaddr *)&where, where_size) != 0 ||
        getsockname(station->fd, (struct sockaddr *)&where, &where_size) != 0) {
        error_set(error, "cannot listen on UDP port %d (%s): choose another with --port",
                  service->port, strerror(errno));
        station_close(station);
        return NULL;
    }
    text_format(target, size, "bacnet://127.0.0.1:%d", ntohs(where.sin_port));
    return station;
}

const struct server server_bacnet = {station_open, station_run, station_close};
