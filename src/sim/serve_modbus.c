/* Modbus on a pseudo-terminal, over TCP, or as RTU over TCP: finds the requests in what clients
 * send, and sends the replies at the pace of a serial line. */
#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "link/modbus/crc.h"
#include "sim/answer.h"
#include "sim/endpoint.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <unistd.h>

#define CLIENTS 16
#define MBAP_PREFIX 6 /* the bytes of a TCP header before the address */
#define RTU_SHORTEST 4
#define PIECE_US 4000   /* a paced reply leaves in pieces about this far apart */
#define HANGUP_US 10000 /* a pseudo-terminal gives no sign when it is opened again */

struct client {
    int fd; /* -1 for none */
    struct frame received;
};

struct line {
    const struct service *service;
    struct answerer *answerer;
    int listener; /* -1 on a pseudo-terminal, which is the only client */
    char path[64];
    bool flushed; /* since the pseudo-terminal was last used */
    struct client clients[CLIENTS];
};

static void line_close(void *state)
{
    struct line *line = state;
    for (size_t i = 0; i < CLIENTS; i++)
        if (line->clients[i].fd >= 0)
            close(line->clients[i].fd);
    if (line->listener >= 0)
        close(line->listener);
    if (line->answerer)
        answerer_free(line->answerer);
    free(line);
}

static void *line_open(const struct service *service, char *target, size_t size,
                       struct error *error)
{
    struct line *line = memory_new(1, sizeof *line);
    *line = (struct line){.service = service, .listener = -1, .flushed = true};
    for (size_t i = 0; i < CLIENTS; i++)
        line->clients[i].fd = -1;

    if (service->transport == LINK_SERIAL) {
        line->clients[0].fd = endpoint_pty(line->path, sizeof line->path, error);
        text_copy(target, size, line->path);
    } else {
        int port = service->port;
        line->listener = endpoint_listen(&port, error);
        text_format(target, size, "%s://127.0.0.1:%d",
                    service->transport == LINK_TCP ? "tcp" : "rtu-tcp", port);
    }
    if (line->listener >= 0 || line->clients[0].fd >= 0)
        line->answerer = answerer_new(service, error);
    if (line->answerer)
        return line;
    line_close(line);
    return NULL;
}

/* Finding requests */

static void discard(struct frame *received, size_t count)
{
    received->size -= count;
    memmove(received->bytes, received->bytes + count, received->size);
}

static bool take(struct frame *received, size_t start, size_t size, struct frame *request)
{
    memcpy(request->bytes, received->bytes + start, size);
    request->size = size;
    discard(received, start + size);
    return true;
}

/* Silences do not survive a pseudo-terminal or a socket, so a frame is known by its length and
 * CRC. What stands before it is noise. */
static bool next_rtu(struct frame *received, struct frame *request)
{
    for (size_t start = 0; start + RTU_SHORTEST <= received->size; start++) {
        const uint8_t *bytes = received->bytes + start;
        size_t left = received->size - start;
        size_t pdu = answerer_request_size(bytes + 1, left - 1);
        size_t size = pdu ? 1 + pdu + CRC_SIZE : left;
        if (size <= left && crc_is_valid(bytes, size))
            return take(received, start, size, request);
    }
    if (received->size == sizeof received->bytes)
        discard(received, 1);
    return false;
}

static bool next_tcp(struct frame *received, struct frame *request)
{
    if (received->size < MBAP_PREFIX)
        return false;
    const uint8_t *bytes = received->bytes;
    size_t size = MBAP_PREFIX + ((size_t)bytes[4] << 8 | bytes[5]);
    if (bytes[2] || bytes[3] || size < MBAP_PREFIX + 2 || size > sizeof received->bytes) {
        received->size = 0;
        return false;
    }
    return size <= received->size && take(received, 0, size, request);
}

/* Sending replies */

/* False if the simulator stops first. */
static bool wait_until(const struct line *line, int64_t deadline_us)
{
    int stop = line->service->stop_fd;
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

static int64_t wire_us(const struct service *service, size_t characters)
{
    return (int64_t)(service->character_us * (double)characters);
}

static bool has_hung_up(int fd)
{
    struct pollfd entry = {.fd = fd};
    return poll(&entry, 1, 0) > 0;
}

/* Each piece leaves when its last byte would have arrived over a wire. Deadlines count from the
 * request, so a late wake-up does not add up. Modbus TCP is paced like a bridge to a serial line,
 * which passes a reply on once it is whole. */
static void send_reply(const struct line *line, int fd, int64_t asked_us, size_t request_size,
                       const struct frame *reply)
{
    const struct service *service = line->service;
    size_t not_on_wire = service->transport == LINK_TCP ? MBAP_PREFIX - CRC_SIZE : 0;
    int64_t begin_us = asked_us + wire_us(service, request_size - not_on_wire);
    bool paced = service->character_us > 0;
    if (paced)
        begin_us += service->turnaround_ms * INT64_C(1000);
    size_t piece = paced ? 1 + (size_t)(PIECE_US / service->character_us) : reply->size;

    size_t end = paced && service->transport != LINK_TCP ? 1 : reply->size;
    for (size_t sent = 0; sent < reply->size;) {
        if (!wait_until(line, begin_us + wire_us(service, end - not_on_wire)) || has_hung_up(fd) ||
            write(fd, reply->bytes + sent, end - sent) < 0)
            return;
        sent = end;
        end = end + piece < reply->size ? end + piece : reply->size;
    }
}

/* Clients */

static void part_with(struct line *line, struct client *client)
{
    client->received.size = 0;
    if (line->listener >= 0) {
        close(client->fd);
        client->fd = -1;
    } else if (!line->flushed) {
        endpoint_pty_flush(line->path);
        line->flushed = true;
    } else {
        wait_until(line, clock_us() + HANGUP_US);
    }
}

static void hear(struct line *line, struct client *client)
{
    struct frame *received = &client->received;
    ssize_t count =
        read(client->fd, received->bytes + received->size, sizeof received->bytes - received->size);
    if (count <= 0) {
        if (count == 0 || errno != EAGAIN)
            part_with(line, client);
        return;
    }
    received->size += (size_t)count;
    line->flushed = false;

    struct frame request, reply;
    while (line->service->transport == LINK_TCP ? next_tcp(received, &request)
                                                : next_rtu(received, &request)) {
        int64_t asked_us = clock_us();
        if (answerer_reply(line->answerer, &request, &reply))
            send_reply(line, client->fd, asked_us, request.size, &reply);
    }
}

static void welcome(struct line *line)
{
    int fd = endpoint_accept(line->listener);
    for (size_t i = 0; i < CLIENTS; i++) {
        if (line->clients[i].fd < 0) {
            line->clients[i].fd = fd;
            return;
        }
    }
    if (fd >= 0)
        close(fd);
}

static void line_run(void *state)
{
    struct line *line = state;
    for (;;) {
        struct pollfd watched[CLIENTS + 2];
        for (size_t i = 0; i < CLIENTS; i++)
            watched[i] = (struct pollfd){.fd = line->clients[i].fd, .events = POLLIN};
        watched[CLIENTS] = (struct pollfd){.fd = line->listener, .events = POLLIN};
        watched[CLIENTS + 1] = (struct pollfd){.fd = line->service->stop_fd, .events = POLLIN};
        poll(watched, COUNT_OF(watched), -1);

        if (watched[CLIENTS + 1].revents)
            return;
        for (size_t i = 0; i < CLIENTS; i++)
            if (watched[i].revents)
                hear(line, &line->clients[i]);
        if (watched[CLIENTS].revents)
            welcome(line);
    }
}

const struct server server_modbus = {line_open, line_run, line_close};
