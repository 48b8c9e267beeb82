#include "link/modbus/connection.h"

#include "base/clock.h"
#include "link/common/io.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* This is long enough for TCP to retransmit a lost first packet. */
#define MIN_CONNECT_TIMEOUT_MS 2000

/* Returns 0 or an errno value. */
static int connect_to_host(int fd, const struct addrinfo *host, const struct link_options *options)
{
    int on = 1;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (connect(fd, host->ai_addr, host->ai_addrlen) != 0 && errno != EINPROGRESS)
        return errno;
    int64_t wait_ms =
        options->timeout_ms > MIN_CONNECT_TIMEOUT_MS ? options->timeout_ms : MIN_CONNECT_TIMEOUT_MS;
    enum link_result result = io_wait(fd, POLLOUT, clock_us() + wait_ms * 1000, options->cancel_fd);
    if (result != LINK_OK)
        return result == LINK_CANCELLED ? ECANCELED : ETIMEDOUT;
    int cause = 0;
    socklen_t size = sizeof cause;
    return getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size) == 0 ? cause : errno;
}

enum link_result connection_open(const struct link_options *options, int *socket_fd,
                                 struct error *error)
{
    const struct link_target *target = &options->target;
    struct addrinfo *hosts = io_resolve(target, AF_UNSPEC, SOCK_STREAM, error);
    if (!hosts)
        return LINK_DOWN;
    int cause = EHOSTUNREACH;
    for (struct addrinfo *host = hosts; host && cause && cause != ECANCELED; host = host->ai_next) {
        int fd = socket(host->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        cause = fd < 0 ? errno : connect_to_host(fd, host, options);
        if (!cause)
            *socket_fd = fd;
        else if (fd >= 0)
            close(fd);
    }
    freeaddrinfo(hosts);

    if (!cause)
        return LINK_OK;
    if (cause == ECONNREFUSED)
        error_set(error,
                  "connection refused by %s port %d: check the port number, and that Modbus is "
                  "switched on there",
                  target->where, target->port);
    else
        error_set(error, "cannot connect to %s port %d (%s): check the address and the network",
                  target->where, target->port, strerror(cause));
    return cause == ECANCELED ? LINK_CANCELLED : LINK_DOWN;
}
