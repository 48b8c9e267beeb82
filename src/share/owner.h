/* What runs while this process has the lines: the poller and, for a console or a recorder, the
 * server and any recorder of the history. One thread calls these functions. */
#ifndef SHARE_OWNER_H
#define SHARE_OWNER_H

#include "share/config.h"

/* A zeroed struct is one that is not running. */
struct line_owner {
    struct source *poller;
    struct server *server;     /* NULL for a one-shot command */
    struct recorder *recorder; /* may be NULL */
    struct source *recorder_handle;
    struct error other_owner; /* why another vrftop that has a line could not be used; or empty */
};

/* The configuration is borrowed. `other_owner` is kept as it is. */
void owner_start(struct line_owner *owner, const struct share_config *config);

/* Returns what source_close() returns. */
bool owner_stop(struct line_owner *owner);

/* Whether a recorder is waiting for the lines, and no edit is running. If so, no edit can start any
 * more, and the caller must stop the owner. */
bool owner_must_hand_over(struct line_owner *owner);

void owner_status(const struct line_owner *owner, struct source_status *out);

#endif
