/* Sorts the bytes that a Modbus line receives into the awaited answer, echoes, noise and frames
 * that are not for us, and records each. It also numbers the requests of Modbus TCP. No I/O. */
#ifndef LINK_MODBUS_RECEIVER_H
#define LINK_MODBUS_RECEIVER_H

#include "link/common/stats.h"
#include "link/modbus/frame.h"
#include "link/modbus/other_masters.h"

#define INBOX_OWN_REQUESTS 8 /* how late an echo may be */

struct inbox {
    struct meter *meter;
    const struct framing *framing;
    uint8_t bytes[4 * FRAME_MOST];
    size_t size;

    struct message own[INBOX_OWN_REQUESTS]; /* the latest requests */
    uint16_t id;                            /* the transaction id of the latest; never 0 */
    uint16_t answered_id;                   /* of the latest that was answered */
    bool echoes_ids;                        /* the server has returned one of our ids */
    uint64_t calm_at; /* the count of requests at which the last trouble is forgotten */
    struct others others;
};

/* What has come since a request was sent. */
struct wait {
    const struct message *request; /* NULL if no answer is awaited */
    bool answered;
    struct message reply;
    bool garbled; /* something that may have been the answer was unusable */
    bool spoilt;  /* and it surely was, so there is no point in waiting on */
    bool damaged; /* it began like the answer, so a sound one after it may be an older reply */
};

/* The inbox must be zeroed, and the meter must outlive it. */
void inbox_start(struct inbox *inbox, struct meter *meter);

/* Puts the next request in its envelope, and returns the size. */
size_t inbox_wrap(const struct inbox *inbox, const struct message *request,
                  uint8_t frame[FRAME_MOST]);

/* Records that this frame from inbox_wrap() was sent, or that nothing came back for it. */
void inbox_sent(struct inbox *inbox, const struct message *request, const uint8_t *frame,
                size_t size);
void inbox_timed_out(struct inbox *inbox, const struct message *request);

/* Takes all whole frames from the bytes; with `ended`, noise and unfinished frames too. Returns
 * the size of what may be an unfinished frame. */
size_t inbox_sift(struct inbox *inbox, struct wait *wait, bool ended);

#endif
