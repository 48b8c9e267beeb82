#define _GNU_SOURCE /* for ppoll(): the gap between frames needs sub-millisecond timing */
#include "link/common/io.h"

#include "base/clock.h"
#include "base/text.h"

#include <errno.h>
#include <poll.h>

enum link_result io_wait(int fd, short events, int64_t deadline_us, int cancel_fd)
{
    struct pollfd watched[] = {{.fd = cancel_fd, .events = POLLIN}, {.fd = fd, .events = events}};
    int ready;
    do {
        int64_t left_us = deadline_us - clock_us();
        if (left_us < 0)
            left_us = 0;
        struct timespec timeout = {(time_t)(left_us / 1000000), (long)(left_us % 1000000) * 1000};
        ready = ppoll(watched, 2, &timeout, NULL);
    } while (ready < 0 && errno == EINTR);

    if (ready <= 0)
        return LINK_TIMEOUT;
    return watched[0].revents ? LINK_CANCELLED : LINK_OK;
}

struct addrinfo *io_resolve(const struct link_target *target, int family, int type,
                            struct error *error)
{
    char port[8];
    text_format(port, sizeof port, "%d", target->port);
    struct addrinfo hints = {.ai_family = family, .ai_socktype = type, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(target->where, port, &hints, &found);
    if (status == 0)
        return found;
    error_set(error, "unknown host %s (%s): check the spelling, or use its IP address",
              target->where, gai_strerror(status));
    return NULL;
}
