/* Which replies one device may still send, and so which reply can be believed. No I/O.
 *
 * A reply does not say what it answers: RTU has no identifier, some TCP servers answer everything
 * with id 0, and a bridge may put the current id on a late reply. Only its function
 * and length tell it from others, and an exception has only its function. But a device answers in
 * order, so a reply that fits nothing older proves that nothing older is still to come.
 *
 * The ledger keeps requests in runs of one function, and lets no function begin a second run while
 * its first is in doubt. A probe, the smallest read of another function, then brings the device
 * back in step whether it is served or refused, and however many probes went unanswered. */
#ifndef LINK_MODBUS_LEDGER_H
#define LINK_MODBUS_LEDGER_H

#include "link/modbus/message.h"

/* Start from a zeroed struct. */
struct ledger {
    uint32_t older;                   /* a bit for each function of an earlier run still in doubt */
    int64_t older_ms;                 /* when the last of those runs ended */
    uint8_t function;                 /* of the current run */
    bool owing;                       /* the current run has unanswered requests */
    bool owed[MESSAGE_MOST + 1];      /* the sizes of their answers */
    bool was_owing, was_owed;         /* the same, just before the last request and for its size */
    struct message last;              /* the last reply, which may come twice */
    uint16_t served[SPACE_INPUT + 1]; /* in each space, an address that a probe can read */
};

enum ledger_proof {
    LEDGER_SURE,
    LEDGER_MAYBE_DOUBLE, /* it is byte for byte the reply before */
    LEDGER_MAYBE_LATE,   /* it fits an earlier request as well */
};

/* Whether the request may be sent now. If not, two answered probes at most will make it so. */
bool ledger_admits(const struct ledger *ledger, const struct message *request);

/* Whether a second copy of the last reply would pass for this request's data. */
bool ledger_resembles(const struct ledger *ledger, const struct message *request);

struct message ledger_probe(const struct ledger *ledger, int address);

/* Records an admitted request or a probe, and then the answer that came, if any. */
void ledger_sent(struct ledger *ledger, const struct message *request, int64_t now_ms);
enum ledger_proof ledger_answered(struct ledger *ledger, const struct message *request,
                                  const struct message *reply);

/* Gives up on runs that ended before `when_ms`, for a device that ignores probes altogether. */
void ledger_forget(struct ledger *ledger, int64_t when_ms);

#endif
