#define _GNU_SOURCE /* ppoll: the silence between frames is finer than a millisecond */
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
        int64_t left = deadline_us - clock_us();
        if (left < 0)
            left = 0;
        struct timespec span = {(time_t)(left / 1000000), (long)(left % 1000000) * 1000};
        ready = ppoll(watched, 2, &span, NULL);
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
    struct addrinfo wanted = {.ai_family = family, .ai_socktype = type, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(target->where, port, &wanted, &found);
    if (status == 0)
        return found;
    error_set(error, "unknown host %s (%s): check the spelling, or use its IP address",
              target->where, gai_strerror(status));
    return NULL;
}
