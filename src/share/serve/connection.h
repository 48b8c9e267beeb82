/* Serves one client, with a handle of its own on the poller. Each connection has its own thread, so
 * a client that is slow or stopped, or that waits for the disk, holds up no other. Nothing more is
 * prepared for a client until it has taken what was sent, so its memory is bounded. */
#ifndef SHARE_SERVE_CONNECTION_H
#define SHARE_SERVE_CONNECTION_H

#include "share/config.h"
#include "share/wire/peer.h"

#include <stdatomic.h>

/* What all the connections of a server share. */
struct served_lines {
    const struct share_config *config;
    struct source *poller;
    struct known_ports ports;
    int stop_fd;           /* once it is readable, every connection ends */
    atomic_uint consoles;  /* that are attached */
    atomic_uint recorders; /* that wait for the lines, and would poll all their devices */
};

/* Returns when the client has left or has broken the protocol, or when the server stops. It closes
 * `fd`. The caller must have checked that the peer may use the lines. That is checked again
 * every second and before each write, and a peer that may no longer use them is disconnected. */
void connection_serve(struct served_lines *lines, int fd, const struct peer *peer);

#endif
