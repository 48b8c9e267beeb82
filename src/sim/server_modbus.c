/* Serves Modbus on a pseudo-terminal, over TCP, or as RTU over TCP. This file finds the requests in
 * the bytes that clients send, and sends the replies at the speed of a serial line. */
#include "sim/server.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "link/modbus/crc.h"
#include "sim/endpoint.h"
#include "sim/modbus_responder.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <unistd.h>

#define MAX_CLIENTS 16
#define MBAP_PREFIX 6 /* the bytes of a TCP header before the address */
#define RTU_MIN_SIZE 4
#define CHUNK_US 4000 /* a paced reply is sent in chunks about this far apart */
/* A closed pseudo-terminal is checked at this interval, because nothing signals its reopening. */
#define REOPEN_CHECK_US 10000

struct sim_modbus_client {
    int fd; /* -1 if this entry is free */
    struct sim_frame received;
};

struct sim_modbus_server {
    const struct server_config *config;
    struct modbus_responder *responder;
    int listener; /* -1 on a pseudo-terminal, which is the only client */
    char path[64];
    bool flushed; /* the pseudo-terminal has been flushed since it was last used */
    struct sim_modbus_client clients[MAX_CLIENTS];
};

static void server_close(void *state)
{
    struct sim_modbus_server *server = state;
    for (size_t i = 0; i < MAX_CLIENTS; i++)
        if (server->clients[i].fd >= 0)
            close(server->clients[i].fd);
    if (server->listener >= 0)
        close(server->listener);
    if (server->responder)
        responder_free(server->responder);
    free(server);
}

static void *server_open(const struct server_config *config, char *target, size_t size,
                         struct error *error)
{
    struct sim_modbus_server *server = memory_new(1, sizeof *server);
    *server = (struct sim_modbus_server){.config = config, .listener = -1, .flushed = true};
    for (size_t i = 0; i < MAX_CLIENTS; i++)
        server->clients[i].fd = -1;

    if (config->transport == LINK_SERIAL) {
        server->clients[0].fd = endpoint_pty(server->path, sizeof server->path, error);
        text_copy(target, size, server->path);
    } else {
        int port = config->port;
        server->listener = endpoint_listen(&port, error);
        text_format(target, size, "%s://127.0.0.1:%d",
                    config->transport == LINK_TCP ? "tcp" : "rtu-tcp", port);
    }
    if (server->listener >= 0 || server->clients[0].fd >= 0)
        server->responder = responder_new(config, error);
    if (server->responder)
        return server;
    server_close(server);
    return NULL;
}

/* Finding requests */

static void discard(struct sim_frame *received, size_t count)
{
    received->size -= count;
    memmove(received->bytes, received->bytes + count, received->size);
}

static bool extract_request(struct sim_frame *received, size_t start, size_t size,
                            struct sim_frame *request)
{
    memcpy(request->bytes, received->bytes + start, size);
    request->size = size;
    discard(received, start + size);
    return true;
}

/* A pseudo-terminal or a socket does not preserve the silences between RTU frames, so a frame is
 * recognised by its length and CRC. Any bytes before the frame are discarded as noise. */
static bool next_rtu(struct sim_frame *received, struct sim_frame *request)
{
    for (size_t start = 0; start + RTU_MIN_SIZE <= received->size; start++) {
        const uint8_t *bytes = received->bytes + start;
        size_t left = received->size - start;
        size_t pdu = responder_request_size(bytes + 1, left - 1);
        size_t size = pdu ? 1 + pdu + CRC_SIZE : left;
        if (size <= left && crc_is_valid(bytes, size))
            return extract_request(received, start, size, request);
    }
    if (received->size == sizeof received->bytes)
        discard(received, 1);
    return false;
}

static bool next_tcp(struct sim_frame *received, struct sim_frame *request)
{
    if (received->size < MBAP_PREFIX)
        return false;
    const uint8_t *bytes = received->bytes;
    size_t size = MBAP_PREFIX + ((size_t)bytes[4] << 8 | bytes[5]);
    if (bytes[2] || bytes[3] || size < MBAP_PREFIX + 2 || size > sizeof received->bytes) {
        received->size = 0;
        return false;
    }
    return size <= received->size && extract_request(received, 0, size, request);
}

/* Sending replies */

/* Sleeps until the deadline. Returns false if the simulator is stopped first. */
static bool wait_until(const struct sim_modbus_server *server, int64_t deadline_us)
{
    int stop = server->config->stop_fd;
    for (int64_t left; (left = deadline_us - clock_us()) > 0;) {
        struct timespec span = {(time_t)(left / 1000000), (long)(left % 1000000) * 1000};
        fd_set set;
        FD_ZERO(&set);
        FD_SET(stop, &set);
        if (pselect(stop + 1, &set, NULL, NULL, &span, NULL) > 0)
            return false;
    }
    return true;
}

static int64_t wire_us(const struct server_config *config, size_t characters)
{
    return (int64_t)(config->character_us * (double)characters);
}

static bool has_hung_up(int fd)
{
    struct pollfd entry = {.fd = fd};
    return poll(&entry, 1, 0) > 0;
}

/* Sends each chunk of the reply at the time when its last byte would have arrived over a wire.
 * Deadlines are measured from the request, so late wake-ups do not accumulate. Modbus TCP imitates
 * a bridge to a serial line, which forwards a reply only when it is complete. */
static void send_reply(const struct sim_modbus_server *server, int fd, int64_t request_us,
                       size_t request_size, const struct sim_frame *reply)
{
    const struct server_config *config = server->config;
    size_t not_on_wire = config->transport == LINK_TCP ? MBAP_PREFIX - CRC_SIZE : 0;
    int64_t begin_us = request_us + wire_us(config, request_size - not_on_wire);
    bool paced = config->character_us > 0;
    if (paced)
        begin_us += config->turnaround_ms * INT64_C(1000);
    size_t chunk = paced ? 1 + (size_t)(CHUNK_US / config->character_us) : reply->size;

    size_t end = paced && config->transport != LINK_TCP ? 1 : reply->size;
    for (size_t sent = 0; sent < reply->size;) {
        if (!wait_until(server, begin_us + wire_us(config, end - not_on_wire)) || has_hung_up(fd) ||
            write(fd, reply->bytes + sent, end - sent) < 0)
            return;
        sent = end;
        end = end + chunk < reply->size ? end + chunk : reply->size;
    }
}

/* Clients */

static void handle_disconnect(struct sim_modbus_server *server, struct sim_modbus_client *client)
{
    client->received.size = 0;
    if (server->listener >= 0) {
        close(client->fd);
        client->fd = -1;
    } else if (!server->flushed) {
        endpoint_pty_flush(server->path);
        server->flushed = true;
    } else {
        wait_until(server, clock_us() + REOPEN_CHECK_US);
    }
}

static void serve_client(struct sim_modbus_server *server, struct sim_modbus_client *client)
{
    struct sim_frame *received = &client->received;
    ssize_t count =
        read(client->fd, received->bytes + received->size, sizeof received->bytes - received->size);
    if (count <= 0) {
        if (count == 0 || errno != EAGAIN)
            handle_disconnect(server, client);
        return;
    }
    received->size += (size_t)count;
    server->flushed = false;

    struct sim_frame request, reply;
    while (server->config->transport == LINK_TCP ? next_tcp(received, &request)
                                                 : next_rtu(received, &request)) {
        int64_t request_us = clock_us();
        if (responder_reply(server->responder, &request, &reply))
            send_reply(server, client->fd, request_us, request.size, &reply);
    }
}

static void accept_client(struct sim_modbus_server *server)
{
    int fd = endpoint_accept(server->listener);
    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        if (server->clients[i].fd < 0) {
            server->clients[i].fd = fd;
            return;
        }
    }
    if (fd >= 0)
        close(fd);
}

static void server_run(void *state)
{
    struct sim_modbus_server *server = state;
    for (;;) {
        struct pollfd watched[MAX_CLIENTS + 2];
        for (size_t i = 0; i < MAX_CLIENTS; i++)
            watched[i] = (struct pollfd){.fd = server->clients[i].fd, .events = POLLIN};
        watched[MAX_CLIENTS] = (struct pollfd){.fd = server->listener, .events = POLLIN};
        watched[MAX_CLIENTS + 1] = (struct pollfd){.fd = server->config->stop_fd, .events = POLLIN};
        poll(watched, COUNT_OF(watched), -1);

        if (watched[MAX_CLIENTS + 1].revents)
            return;
        for (size_t i = 0; i < MAX_CLIENTS; i++)
            if (watched[i].revents)
                serve_client(server, &server->clients[i]);
        if (watched[MAX_CLIENTS].revents)
            accept_client(server);
    }
}

const struct server_ops server_modbus = {server_open, server_run, server_close};
