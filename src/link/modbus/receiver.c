#include "link/modbus/receiver.h"

#include "base/clock.h"
#include "base/text.h"

#include <string.h>
#include <sys/random.h>

#define RECENT_ERROR_REQUESTS 32 /* an error counts as recent for this many requests */

/* A server that echoes ids may pass us other clients' replies with id 0 before any reply of ours.
 * We assume that a server replies to everything with id 0 only after this many such answers. */
#define ZERO_ID_ANSWERS 3

static bool is_tcp(const struct receiver *receiver)
{
    return receiver->framing == &frame_tcp;
}

void receiver_init(struct receiver *receiver, struct link_stats *stats)
{
    receiver->stats = stats;
    receiver->framing = stats->options->target.transport == LINK_TCP ? &frame_tcp : &frame_rtu;
    /* Starting at a random id keeps our ids apart from those of an earlier run or another
     * client. */
    if (getrandom(&receiver->id, sizeof receiver->id, GRND_NONBLOCK) != sizeof receiver->id)
        receiver->id = (uint16_t)clock_us();
}

static uint16_t next_id(const struct receiver *receiver)
{
    return (uint16_t)(receiver->id % UINT16_MAX + 1);
}

size_t receiver_encode_request(const struct receiver *receiver, const struct message *request,
                               uint8_t frame[FRAME_MAX_SIZE])
{
    return receiver->framing->encode(request, next_id(receiver), frame);
}

void receiver_record_sent(struct receiver *receiver, const struct message *request,
                          const uint8_t *frame, size_t size)
{
    char description[64];
    message_describe_request(request, description, sizeof description);
    receiver->id = next_id(receiver);
    receiver->own_requests[receiver->stats->traffic.requests % RECEIVER_OWN_REQUESTS] = *request;
    request_log_add(&receiver->masters.log, request);
    stats_record_sent(receiver->stats, frame, size, "%s", description);
}

/* Records the first `size` bytes of the buffer in the statistics, and removes them. */
static void consume(struct receiver *receiver, size_t size, enum received_kind kind,
                    const char *prefix, const char *description)
{
    stats_record_received(receiver->stats, kind, receiver->bytes, size, "%s%s", prefix,
                          description);
    receiver->size -= size;
    memmove(receiver->bytes, receiver->bytes + size, receiver->size);
    if (kind == RECEIVED_NOTHING || kind == RECEIVED_DAMAGED || kind == RECEIVED_STRAY)
        receiver->errors_expire_at = receiver->stats->traffic.requests + RECENT_ERROR_REQUESTS;
}

void receiver_record_timeout(struct receiver *receiver, const struct message *request)
{
    char device[8];
    text_format(device, sizeof device, "#%d", request->bytes[OFFSET_ADDRESS]);
    consume(receiver, 0, RECEIVED_NOTHING, device, " no reply");
}

static bool is_own_request(const struct receiver *receiver, const struct message *request)
{
    for (size_t i = 0; i < RECEIVER_OWN_REQUESTS; i++) {
        if (message_equal(request, &receiver->own_requests[i]))
            return true;
    }
    return false;
}

static void consume_request(struct receiver *receiver, const struct found_frame *frame)
{
    char description[64];
    message_describe_request(&frame->message, description, sizeof description);
    if (is_own_request(receiver, &frame->message)) {
        consume(receiver, frame->size, RECEIVED_ECHO, "echo: ", description);
        return;
    }
    consume(receiver, frame->size, RECEIVED_STRAY, "another master: ", description);
    other_masters_record_request(&receiver->masters, &frame->message);
}

/* Concludes that the server echoes ids if a reply matches the request that had the reply's id. */
static void detect_id_echo(struct receiver *receiver, const struct found_frame *frame)
{
    size_t age = (size_t)(receiver->id + UINT16_MAX - frame->id) % UINT16_MAX;
    if (receiver->echoes_ids || !frame->id ||
        !request_log_matches(&receiver->masters.log, age, &frame->message))
        return;
    receiver->echoes_ids = true;
    other_masters_reset(&receiver->masters);
}

/* Whether the reply can be matched to a request only by its address, function and size. */
static bool has_no_usable_id(const struct receiver *receiver, const struct found_frame *frame)
{
    return !frame->id && !receiver->echoes_ids;
}

/* Records a stray reply, and returns true if it is evidence of another master. */
static bool record_stray(struct receiver *receiver, const struct found_frame *frame,
                         const struct answer_wait *wait)
{
    struct other_masters *masters = &receiver->masters;
    size_t pending = wait->request != NULL;
    if (has_no_usable_id(receiver, frame))
        return other_masters_record_stray(masters, &frame->message, pending,
                                          !is_tcp(receiver) ||
                                              masters->log.answers >= ZERO_ID_ANSWERS);
    /* A bridge may put our id on the reply to another request, and then on the real reply too. */
    bool our_id = frame->id && (frame->id == receiver->id || frame->id == receiver->answered_id);
    return our_id && other_masters_record_stray(masters, &frame->message, pending, false);
}

static void consume_reply(struct receiver *receiver, const struct found_frame *frame,
                          struct answer_wait *wait)
{
    char description[64];
    message_describe_reply(&frame->message, description, sizeof description);
    detect_id_echo(receiver, frame);
    bool is_answer = frame->kind == FRAME_ANSWER &&
                     (has_no_usable_id(receiver, frame) || frame->id == receiver->id);
    if (is_answer)
        wait->request = NULL;

    if (other_masters_match_reply(&receiver->masters, &frame->message)) {
        consume(receiver, frame->size, RECEIVED_STRAY, "dropped: ", description);
        /* If the reply matches both our request and the other master's, it could belong to either,
         * and so could the next such reply. Our request then fails. */
        if (is_answer)
            wait->got_noise = wait->answer_damaged = true;
    } else if (!is_answer) {
        bool from_other_master = record_stray(receiver, frame, wait);
        consume(receiver, frame->size, RECEIVED_STRAY,
                from_other_master ? "not asked for: " : "dropped: ", description);
    } else {
        bool refusal = message_exception(&frame->message) >= 0;
        consume(receiver, frame->size, refusal ? RECEIVED_REFUSAL : RECEIVED_REPLY, "",
                description);
        request_log_set_answer(&receiver->masters.log, &frame->message)->ambiguous |=
            wait->saw_damaged_answer;
        receiver->answered_id = receiver->id;
        wait->reply = frame->message;
        wait->answered = true;
    }
}

static void consume_noise(struct receiver *receiver, const struct found_frame *frame,
                          struct answer_wait *wait)
{
    consume(receiver, frame->noise, RECEIVED_DAMAGED, "",
            frame->answer_damaged ? "damaged frame" : "noise");
    wait->got_noise = true;
    wait->saw_damaged_answer |= frame->answer_damaged;
    /* Noise that is not the expected answer may be a fragment of the real reply to the previous
     * request. */
    if (!is_tcp(receiver) && (!wait->request || frame->kind == FRAME_ANSWER))
        other_masters_record_noise(&receiver->masters, frame->noise, wait->request != NULL);
}

size_t receiver_parse(struct receiver *receiver, struct answer_wait *wait, bool at_end)
{
    for (;;) {
        /* The bytes that follow the answer may be a frame that is still arriving. */
        at_end = at_end && !wait->answered;
        struct found_frame frame =
            receiver->framing->find(receiver->bytes, receiver->size, wait->request, at_end);
        size_t partial_size = receiver->size - frame.noise;
        /* Noise stays in the buffer until it ends, so that one burst is counted once. */
        if (frame.noise && (frame.kind != FRAME_NONE || at_end || frame.noise > FRAME_MAX_SIZE))
            consume_noise(receiver, &frame, wait);
        wait->answer_damaged |= frame.answer_damaged && frame.kind == FRAME_NONE;
        if (frame.kind == FRAME_NONE)
            return partial_size;
        if (frame.kind == FRAME_ECHO || frame.kind == FRAME_OTHER_REQUEST)
            consume_request(receiver, &frame);
        else
            consume_reply(receiver, &frame, wait);
    }
}
