/* The process at the other end of a socket, and whether it may use a line. The socket grants
 * nothing that the port would not, so both ends apply peer_may_use(). Any thread may call these. */
#ifndef SHARE_WIRE_PEER_H
#define SHARE_WIRE_PEER_H

#include "poll/poller.h"

#include <pthread.h>
#include <sys/types.h>

#define PEER_MAX_GROUPS 1024

/* As the kernel recorded it when the peer connected, or began to listen. */
struct peer {
    pid_t pid; /* 0 if it is in another namespace */
    uid_t uid;
    gid_t groups[PEER_MAX_GROUPS];
    size_t group_count;
};

bool peer_identify(int fd, struct peer *out);

/* For a serial port: whether the peer could open it, going by its owner, group, mode and ACL. For a
 * network target, or a port that is not plugged in: whether the peer is root, is our own user, or
 * is in the service's group. */
bool peer_may_use(const struct peer *peer, const struct link_target *target);

/* The permissions that an owner's ports had when they were last seen. Start from a zeroed struct,
 * and free() `each`. */
struct known_ports {
    pthread_mutex_t lock;
    struct port_access *each;
};

void peer_note_ports(struct known_ports *known, const struct poll_config *config);

/* As peer_may_use() for every line, but a port that is away counts as it was last seen. */
bool peer_may_use_all(const struct peer *peer, struct known_ports *known,
                      const struct poll_config *config);

/* Whether its command line is that of a recorder. This serves only for messages. */
bool peer_runs_record(const struct peer *peer);

/* Gives `name` with the peer's process id. If the peer has not said what it is, `name` is empty,
 * and its command line decides: "the recorder (pid 812)" or "alice's vrftop (pid 812)". */
void peer_describe(const struct peer *peer, const char *name, char *out, size_t size);

#endif
