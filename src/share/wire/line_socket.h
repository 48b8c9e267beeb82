/* The sockets by which vrftops find one another. They are Linux abstract Unix sockets that are
 * named after a line, so they need no set-up and end with their process. Anyone can take such a
 * name, so whoever answers on it is believed only if peer_may_use() says so.
 *
 * The caller closes each descriptor. None of them blocks. Any thread may call these functions. */
#ifndef SHARE_WIRE_LINE_SOCKET_H
#define SHARE_WIRE_LINE_SOCKET_H

#include "share/wire/peer.h"

#define LINE_NAME_SIZE 92
#define LINE_NAMES 2

/* A serial port is known by its real path. If it was named through a symbolic link, it is also
 * known by that, which stays the same while the adapter is unplugged or has another real path. A
 * name that does not apply is empty, but the first never is. */
struct line_names {
    char each[LINE_NAMES][LINE_NAME_SIZE];
};

struct line_names line_names_of(const struct link_target *target);
bool line_names_overlap(const struct line_names *a, const struct line_names *b);

enum line_socket {
    SOCKET_OWNER, /* a console or a recorder serves the line here */
    SOCKET_TURN,  /* held by a command that has the port for a moment; it never answers */
};

/* Returns -1 if the name is taken. */
int line_socket_listen(enum line_socket type, const char *name);

/* Connects to a process that holds one of the line's names and may use the line. Returns -1 if
 * there is none. */
int line_socket_connect(enum line_socket type, const struct link_target *target, struct peer *peer);

#endif
