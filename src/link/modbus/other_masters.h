/* What is known of other masters on a line, and so how far one reply can be trusted. No I/O.
 *
 * On an RS-485 bus their requests are heard, and their replies can be set aside. Behind a serial
 * server, or on a port that another program has open, only replies are heard, and one of the right
 * shape passes for ours. The sign of that is the reply left over. It puts all that was trusted in
 * doubt, and from then on reads must be confirmed (confirm.h). */
#ifndef LINK_MODBUS_OTHER_MASTERS_H
#define LINK_MODBUS_OTHER_MASTERS_H

#include "link/modbus/request_log.h"

#define OTHERS_SHAPES 4093 /* a prime, for hashing */

/* Start from a zeroed struct. */
struct others {
    struct history history;
    bool heard;             /* there is another master */
    bool hidden;            /* one whose requests are not heard */
    bool shares_port;       /* and that takes bytes from our port */
    struct message request; /* the last one heard, until it is answered */
    unsigned leftovers;
    int64_t contested_until_ms; /* reads are confirmed until then, though no master is known */
    bool shapes[OTHERS_SHAPES]; /* of replies that were not ours */

    bool doubt;     /* for link_take_invalidation() */
    bool withdrawn; /* nothing has been read since the last doubt */
};

/* Records another master's request. */
void others_request(struct others *others, const struct message *request);

/* Whether the reply answers that request, which is then forgotten. */
bool others_claim(struct others *others, const struct message *reply);

/* As history_stray(). Unless `may_be_foreign`, the reply can contest an answer but is no sign of
 * another master. Returns whether it is such a sign. */
bool others_stray(struct others *others, const struct message *reply, size_t pending,
                  bool may_be_foreign);

/* As history_noise(). */
void others_noise(struct others *others, size_t size, size_t pending);

/* Records that bytes vanished from the port before we could read them. */
void others_took_bytes(struct others *others);

/* Records that all answers so far were other clients', and that theirs can now be told apart. */
void others_reset(struct others *others);

/* Whether a single reply is not enough. */
bool others_need_care(const struct others *others);

/* Whether a reply with this address, function and size may have been sent to another master. */
bool others_use_shape(const struct others *others, const struct message *reply);

/* Records that the answer to this read is being passed on. */
void others_passed_on(struct others *others, const struct message *request);

/* A sentence for the line view, or NULL if there is nothing to say. */
const char *others_hint(const struct others *others);

#endif
