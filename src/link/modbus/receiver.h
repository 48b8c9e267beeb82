/* Buffers the bytes that a Modbus line receives, and parses them into the expected answer, echoes,
 * noise and frames that are not meant for us. It records each of these in the statistics and the
 * request log. It also assigns the transaction ids of Modbus TCP.
 *
 * It does no I/O. Only the link's thread may call these functions. */
#ifndef LINK_MODBUS_RECEIVER_H
#define LINK_MODBUS_RECEIVER_H

#include "link/common/stats.h"
#include "link/modbus/frame.h"
#include "link/modbus/other_masters.h"

#define RECEIVER_OWN_REQUESTS 8 /* an echo is recognized for this many of our latest requests */

struct receiver {
    struct link_stats *stats;
    const struct framing *framing;
    uint8_t bytes[4 * FRAME_MAX_SIZE];
    size_t size;

    struct message own_requests[RECEIVER_OWN_REQUESTS]; /* a ring buffer */
    uint16_t id;          /* the transaction id of the latest request; never 0 */
    uint16_t answered_id; /* the id of the latest request that was answered */
    bool echoes_ids;      /* the server has returned one of our ids */
    /* The last error counts as recent until this many requests have been sent. */
    uint64_t errors_expire_at;
    struct other_masters masters;
};

/* What has been received since a request was sent. */
struct answer_wait {
    const struct message *request; /* NULL if no answer is expected */
    bool answered;
    struct message reply;
    bool got_noise; /* unusable bytes arrived, which may have been the answer */
    /* The unusable bytes certainly were the answer, so there is no point in waiting longer. */
    bool answer_damaged;
    /* Some noise started like the answer, so a valid answer after it may be an older reply. */
    bool saw_damaged_answer;
};

/* The receiver must be zeroed, and `stats` must outlive it. */
void receiver_init(struct receiver *receiver, struct link_stats *stats);

/* Encodes the next request as a frame, and returns the size. */
size_t receiver_encode_request(const struct receiver *receiver, const struct message *request,
                               uint8_t frame[FRAME_MAX_SIZE]);

/* Records that a frame from receiver_encode_request() was sent. */
void receiver_record_sent(struct receiver *receiver, const struct message *request,
                          const uint8_t *frame, size_t size);

/* Records that nothing was received in reply to the request. */
void receiver_record_timeout(struct receiver *receiver, const struct message *request);

/* Removes and records all complete frames in the buffer. With `at_end`, it also removes noise and
 * incomplete frames. Returns the number of bytes that may be the start of a frame. */
size_t receiver_parse(struct receiver *receiver, struct answer_wait *wait, bool at_end);

#endif
