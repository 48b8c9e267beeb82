/* Taking turns on lines. A command that opens a serial port for a moment holds the turn until it
 * has closed the port. A console or a recorder holds it only while it becomes the owner, so that
 * only one does, and none while a command has the port. One thread uses a turn. */
#ifndef SHARE_TURN_H
#define SHARE_TURN_H

#include "share/config.h"

/* Start from a zeroed struct. */
struct turn {
    bool held;
    int *fds; /* our sockets if it is held; otherwise at most one, connected to the holder */
    size_t count;
    struct error holder; /* after a failure: who has which line */
};

/* Takes the turn on all the lines, or on none. It does not wait, and may be called again and again.
 * A holder who may not use the line is ignored. */
bool turn_take(struct turn *turn, const struct share_config *config);

/* Gives the turn up, or stops waiting for it. */
void turn_release(struct turn *turn);

#endif
