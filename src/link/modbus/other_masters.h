/* Tracks the evidence of other masters on a line, and decides from it whether a single reply can be
 * relied on. It does no I/O. Only the link's thread may call these functions.
 *
 * On an RS-485 bus we receive another master's requests, so we can recognize and drop the replies
 * to them. Behind a serial server, or on a port that another program has open, we receive only the
 * replies. A reply with the right signature (device address, function and size) is then mistaken
 * for ours, and the only evidence is the extra reply that follows. That evidence invalidates all
 * values that were used unchecked, and from then on every read is cross-checked (crosscheck.h). */
#ifndef LINK_MODBUS_OTHER_MASTERS_H
#define LINK_MODBUS_OTHER_MASTERS_H

#include "link/modbus/request_log.h"

#define SIGNATURE_BUCKETS 4093 /* a prime, for hashing */

/* Start from a zeroed struct. */
struct other_masters {
    struct request_log log;
    bool detected;               /* there is another master */
    bool requests_hidden;        /* there is another master whose requests we do not receive */
    bool shares_port;            /* that master reads bytes from our serial port */
    struct message request;      /* the other master's last request, until it is answered */
    unsigned leftovers;          /* the number of STRAY_LEFTOVER replies so far */
    int64_t crosscheck_until_ms; /* cross-check reads until then, even if no master is detected */
    bool signatures[SIGNATURE_BUCKETS]; /* a hash set of the signatures of strays */

    bool invalidation_pending; /* returned and cleared by link_take_invalidation() */
    bool writes_blocked; /* no read has completed since the caller took the last invalidation */
};

/* Records another master's request. */
void other_masters_record_request(struct other_masters *masters, const struct message *request);

/* Returns true if the reply matches the other master's last request, and then forgets that
 * request. */
bool other_masters_match_reply(struct other_masters *masters, const struct message *reply);

/* Records a stray reply as request_log_add_stray() does, and returns true if it is evidence of
 * another master. If `may_be_other_master` is false, the reply can still make an answer ambiguous,
 * but is never such evidence. */
bool other_masters_record_stray(struct other_masters *masters, const struct message *reply,
                                size_t pending, bool may_be_other_master);

/* Records noise as request_log_add_noise() does. */
void other_masters_record_noise(struct other_masters *masters, size_t size, size_t pending);

/* Records that bytes vanished from the port before we could read them. */
void other_masters_record_lost_bytes(struct other_masters *masters);

/* Call this when a TCP server first echoes one of our transaction ids. All answers accepted so far
 * were meant for other clients, and from here on the ids identify our replies. */
void other_masters_reset(struct other_masters *masters);

/* Whether reads must be cross-checked, because a single reply cannot be relied on. */
bool other_masters_need_crosscheck(const struct other_masters *masters);

/* Whether a reply with this address, function and size may have been sent to another master. */
bool other_masters_use_signature(const struct other_masters *masters, const struct message *reply);

/* Records that the answer to this read is being returned to the caller of the link. */
void other_masters_record_used_answer(struct other_masters *masters, const struct message *request);

/* Returns a static sentence for the line view, or NULL if there is nothing to report. */
const char *other_masters_hint(const struct other_masters *masters);

#endif
