#include "sim/endpoint.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

static const int yes = 1;

static bool set_nonblock_cloexec(int fd)
{
    return fd >= 0 && fcntl(fd, F_SETFL, O_NONBLOCK) == 0 && fcntl(fd, F_SETFD, FD_CLOEXEC) == 0;
}

static int close_and_fail(int fd)
{
    if (fd >= 0)
        close(fd);
    return -1;
}

/* Without raw mode, the terminal would echo replies when a client has not configured the port. */
static bool make_raw(int fd)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    return tcsetattr(fd, TCSANOW, &settings) == 0;
}

int endpoint_pty(char *path, size_t size, struct error *error)
{
    int fd = posix_openpt(O_RDWR | O_NOCTTY);
    bool ok = set_nonblock_cloexec(fd) && grantpt(fd) == 0 && unlockpt(fd) == 0 && make_raw(fd);
    const char *name = ok ? ptsname(fd) : NULL;
    if (!name) {
        error_set(error, "cannot make a pseudo-terminal: %s; try --listen tcp", strerror(errno));
        return close_and_fail(fd);
    }
    text_copy(path, size, name);
    return fd;
}

void endpoint_pty_flush(const char *path)
{
    int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return;
    tcflush(fd, TCIFLUSH);
    close(fd);
}

int endpoint_listen(int *port, struct error *error)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)*port)};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof address;
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    if (!set_nonblock_cloexec(fd) ||
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0 ||
        bind(fd, (struct sockaddr *)&address, size) != 0 || listen(fd, SOMAXCONN) != 0 ||
        getsockname(fd, (struct sockaddr *)&address, &size) != 0) {
        error_set(error, "cannot listen on port %d: %s; try another --port", *port,
                  strerror(errno));
        return close_and_fail(fd);
    }
    *port = ntohs(address.sin_port);
    return fd;
}

int endpoint_accept(int listener)
{
    int fd = accept(listener, NULL, NULL);
    if (!set_nonblock_cloexec(fd) ||
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes) != 0)
        return close_and_fail(fd);
    return fd;
}
