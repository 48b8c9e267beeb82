/* Decides, and keeps deciding, whether this process attaches to the owner of its lines, has them
 * itself, or waits. Private to src/share. One thread uses a switch. */
#ifndef SHARE_SWITCH_H
#define SHARE_SWITCH_H

#include "share/owner.h"
#include "share/turn.h"

/* Why the lines are not being read. */
enum obstacle {
    OBSTACLE_NONE,       /* or none is known yet */
    OBSTACLE_TURN,       /* a one-shot command has a port, or a console has yet to hand over */
    OBSTACLE_SILENT,     /* the owner has never answered */
    OBSTACLE_UNSUITABLE, /* the owner cannot serve us, and we cannot open the lines ourselves */
    OBSTACLE_DUPLICATE,  /* the lines have a recorder already */
    OBSTACLE_NO_OWNER,   /* only for SHARE_HISTORY_READER */
};

struct line_switch {
    struct share_config config;
    int fd; /* becomes readable when switch_advance() should be called; it never changes */

    /* The poller or the attached client; NULL while there is neither. */
    struct source *source;
    unsigned changes;      /* rises whenever `source` is closed */
    struct edit last_edit; /* as it stood in the last source that was closed after an edit */
    enum obstacle obstacle;
    struct error problem; /* describes the obstacle */
    bool pinned;          /* the caller sets it to keep the source even if its owner ends */

    struct line_owner owner;
    struct source *client;
    struct turn turn;
    int timer_fd;
    int64_t look_at_ms, claim_at_ms; /* not before these times is an owner sought, or replaced */
    int64_t waiting_since_ms;
    bool goes_direct;       /* an owner of one of the lines is of no use, so none is sought */
    struct error read_only; /* why such an owner has made us read-only; or empty */
    bool stuck;             /* a poller could not be ended */
};

void switch_open(struct line_switch *lines, const struct share_config *config);

/* Returns what source_close() returns. */
bool switch_close(struct line_switch *lines);

/* Does whatever is due, without waiting for another process. */
void switch_advance(struct line_switch *lines);

/* Advances until there is a source, or until there is an obstacle that is not worth waiting for. */
void switch_settle(struct line_switch *lines);

/* Whether a one-shot command has waited as long as it may. */
bool switch_has_given_up(const struct line_switch *lines);

/* Connects to the owner of the first line that has one. Returns NULL if none has. */
struct source *switch_find_owner(struct share_config *config);

#endif
