/* A source whose site comes from the vrftop that owns the lines. It keeps a copy of the owner's
 * site, and runs that copy's clock itself, so an owner that hangs leaves nothing that looks fresh.
 * Reviews and edits are passed to the owner. One thread uses a client. */
#ifndef SHARE_ATTACH_CLIENT_H
#define SHARE_ATTACH_CLIENT_H

#include "share/config.h"
#include "share/wire/peer.h"

enum client_state {
    CLIENT_GREETING,   /* the owner has not sent its site yet */
    CLIENT_UNANSWERED, /* the same, and it is overdue */
    CLIENT_ATTACHED,   /* even if the owner hangs now; the site then says so */
    CLIENT_UNSUITABLE, /* the owner refuses us, or does not poll what we want */
    CLIENT_DUPLICATE,  /* we are a recorder, and so is the owner */
    CLIENT_ENDED,      /* the owner has closed the connection */
};

/* Takes over `fd`, which is connected to the `owner` of `target`, and greets the owner. It borrows
 * the configuration, and completes its lines from the owner's. End it with source_close(). */
struct source *client_open(struct share_config *config, const struct link_target *target, int fd,
                           const struct peer *owner);

/* Takes in what the owner has sent, which empties the descriptor. The source's functions do not do
 * that, except those that wait for a reply. They may be called once it has been CLIENT_ATTACHED,
 * and a snapshot may then be taken by a console or a one-shot command. */
enum client_state client_update(struct source *source);

pid_t client_owner_pid(struct source *source);

/* Says who has the line and, unless the client is attached, why it is not. */
void client_describe(struct source *source, struct error *out);

/* Says who has the line, and how to stop it. */
void client_describe_how_to_stop(struct source *source, struct error *out);

#endif
