#include "share/wire/line_socket.h"

#include "base/hash.h"
#include "base/text.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define CHECKSUM_DIGITS 8

/* A name that is too long keeps its end, after a checksum of the whole. */
static void shorten(const char *text, char *out)
{
    size_t length = strlen(text);
    uint32_t hash = HASH_START;
    if (length < LINE_NAME_SIZE) {
        memcpy(out, text, length + 1);
        return;
    }
    for (size_t i = 0; i < length; i++)
        hash = hash_add(hash, (unsigned char)text[i]);
    size_t kept = LINE_NAME_SIZE - CHECKSUM_DIGITS - 1;
    text_format(out, LINE_NAME_SIZE, "%0*x", CHECKSUM_DIGITS, (unsigned)hash);
    memcpy(out + CHECKSUM_DIGITS, text + length - kept, kept + 1);
}

static struct line_names names_of_port(const char *path)
{
    struct line_names names = {0};
    char given[PATH_MAX] = "", real[PATH_MAX];
    if (path[0] != '/' && getcwd(real, sizeof real))
        text_format(given, sizeof given, "%s/", real);
    text_append(given, sizeof given, "%s", path);
    bool has_other_name = realpath(path, real) && strcmp(real, given) != 0;
    if (has_other_name)
        shorten(real, names.each[0]);
    shorten(given, names.each[has_other_name]);
    return names;
}

struct line_names line_names_of(const struct link_target *target)
{
    static const char *const schemes[] = {
        [LINK_TCP] = "tcp", [LINK_RTU_TCP] = "rtu-tcp", [LINK_BACNET] = "bacnet"};
    if (target->transport == LINK_SERIAL)
        return names_of_port(target->where);
    struct line_names names = {0};
    char text[sizeof target->where + 32];
    text_format(text, sizeof text, "%s://%s:%d", schemes[target->transport], target->where,
                target->port);
    for (char *at = text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    shorten(text, names.each[0]);
    return names;
}

bool line_names_overlap(const struct line_names *a, const struct line_names *b)
{
    for (size_t i = 0; i < LINE_NAMES; i++) {
        for (size_t k = 0; a->each[i][0] && k < LINE_NAMES; k++) {
            if (strcmp(a->each[i], b->each[k]) == 0)
                return true;
        }
    }
    return false;
}

/* Returns a new socket, and the address of the name. An abstract address begins with a zero. */
static int open_socket(enum line_socket type, const char *name, struct sockaddr_un *address,
                       socklen_t *size)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    char *path = address->sun_path + 1;
    text_copy(path, sizeof address->sun_path - 1,
              type == SOCKET_OWNER ? "vrftop/line/" : "vrftop/turn/");
    memcpy(path + strlen(path), name, strlen(name) + 1);
    *size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + strlen(path));
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

int line_socket_listen(enum line_socket type, const char *name)
{
    struct sockaddr_un address;
    socklen_t size;
    int fd = open_socket(type, name, &address, &size);
    if (fd < 0 || (bind(fd, (struct sockaddr *)&address, size) == 0 && listen(fd, SOMAXCONN) == 0))
        return fd;
    close(fd);
    return -1;
}

int line_socket_connect(enum line_socket type, const struct link_target *target, struct peer *peer)
{
    struct line_names names = line_names_of(target);
    for (size_t i = 0; i < LINE_NAMES && names.each[i][0]; i++) {
        struct sockaddr_un address;
        socklen_t size;
        int fd = open_socket(type, names.each[i], &address, &size);
        if (fd < 0)
            break;
        if (connect(fd, (struct sockaddr *)&address, size) == 0 && peer_identify(fd, peer) &&
            peer_may_use(peer, target))
            return fd;
        close(fd);
    }
    return -1;
}
