/* Tracks the requests that one device has not answered yet, to decide whether a reply certainly
 * belongs to the latest request. It does no I/O. Only the link's thread may use a ledger.
 *
 * A reply does not identify its request: RTU has no transaction id, some TCP servers reply to
 * everything with id 0, and a bridge may put the current id on a late reply. Only the function code
 * and the length distinguish replies, and an exception has only the function code. But a device
 * replies in order, so a reply that matches no older request proves that no older reply can still
 * arrive. A device with no replies outstanding is called synchronized.
 *
 * The ledger groups consecutive requests with the same function code into a run. A function may not
 * start a second run while replies to its first run may still arrive. A sync read, which is a read
 * of one cell with another function, then synchronizes the device. That works whether the device
 * serves or refuses the sync read, and however many sync reads went unanswered before. */
#ifndef LINK_MODBUS_LEDGER_H
#define LINK_MODBUS_LEDGER_H

#include "link/modbus/message.h"

/* Start from a zeroed struct. */
struct ledger {
    /* Has a bit set for the function of each earlier run that may still get replies. */
    uint32_t older_functions;
    int64_t older_ended_ms; /* when the last of those runs ended */
    uint8_t function;       /* of the current run */
    bool has_unanswered;    /* the current run has unanswered requests */
    /* Has an element set for the answer size of each of those unanswered requests. */
    bool unanswered_sizes[MESSAGE_MAX_SIZE + 1];
    /* The two fields above as they were just before the latest request; the second is for the
     * answer size of that request. */
    bool had_unanswered, had_same_size_unanswered;
    struct message last_reply; /* kept because the device may send it twice */
    /* The address that a sync read uses in each space: the last that the device served. */
    uint16_t readable_address[SPACE_INPUT + 1];
};

enum ledger_certainty {
    LEDGER_CERTAIN,
    LEDGER_MAYBE_DUPLICATE, /* the reply is identical to the previous reply */
    LEDGER_MAYBE_LATE,      /* the reply also matches an earlier request */
};

/* Whether the request may be sent now. If it may not, it will be allowed after at most two sync
 * reads have been answered. */
bool ledger_allows(const struct ledger *ledger, const struct message *request);

/* Whether a duplicate of the last reply would be mistaken for the data that this request asks
 * for. */
bool ledger_last_reply_matches(const struct ledger *ledger, const struct message *request);

/* Returns the next sync read for the device at `address`. */
struct message ledger_build_sync_read(const struct ledger *ledger, int address);

/* These record an allowed request or a sync read, and then its answer if one arrived. */
void ledger_record_request(struct ledger *ledger, const struct message *request, int64_t now_ms);
enum ledger_certainty ledger_record_answer(struct ledger *ledger, const struct message *request,
                                           const struct message *reply);

/* Stops expecting replies to runs that ended before `cutoff_ms`. Without this, a device that
 * ignores all sync reads would never be sent a request again. */
void ledger_expire(struct ledger *ledger, int64_t cutoff_ms);

#endif
