#include "link/modbus/receiver.h"

#include "base/clock.h"
#include "base/text.h"

#include <string.h>
#include <sys/random.h>

#define TROUBLE_REQUESTS 32 /* for how long trouble is remembered */

/* A server that echoes ids may hand us other clients' replies with id 0 before any of ours. It is
 * taken to answer everything with id 0 only after this many such answers. */
#define ZERO_ID_ANSWERS 3

static bool is_tcp(const struct inbox *inbox)
{
    return inbox->framing == &frame_tcp;
}

void inbox_start(struct inbox *inbox, struct meter *meter)
{
    inbox->meter = meter;
    inbox->framing = meter->options->target.transport == LINK_TCP ? &frame_tcp : &frame_rtu;
    /* From a random start, our ids are not those of an earlier run or of another client. */
    if (getrandom(&inbox->id, sizeof inbox->id, GRND_NONBLOCK) != sizeof inbox->id)
        inbox->id = (uint16_t)clock_us();
}

static uint16_t next_id(const struct inbox *inbox)
{
    return (uint16_t)(inbox->id % UINT16_MAX + 1);
}

size_t inbox_wrap(const struct inbox *inbox, const struct message *request,
                  uint8_t frame[FRAME_MOST])
{
    return inbox->framing->wrap(request, next_id(inbox), frame);
}

void inbox_sent(struct inbox *inbox, const struct message *request, const uint8_t *frame,
                size_t size)
{
    char words[64];
    message_describe_request(request, words, sizeof words);
    inbox->id = next_id(inbox);
    inbox->own[inbox->meter->traffic.requests % INBOX_OWN_REQUESTS] = *request;
    history_sent(&inbox->others.history, request);
    meter_sent(inbox->meter, frame, size, "%s", words);
}

/* Records the first `size` bytes, and removes them. */
static void take(struct inbox *inbox, size_t size, enum heard what, const char *prefix,
                 const char *words)
{
    meter_heard(inbox->meter, what, inbox->bytes, size, "%s%s", prefix, words);
    inbox->size -= size;
    memmove(inbox->bytes, inbox->bytes + size, inbox->size);
    if (what == HEARD_NOTHING || what == HEARD_DAMAGE || what == HEARD_STRAY)
        inbox->calm_at = inbox->meter->traffic.requests + TROUBLE_REQUESTS;
}

void inbox_timed_out(struct inbox *inbox, const struct message *request)
{
    char device[8];
    text_format(device, sizeof device, "#%d", request->bytes[AT_ADDRESS]);
    take(inbox, 0, HEARD_NOTHING, device, " no reply");
}

static bool is_own(const struct inbox *inbox, const struct message *request)
{
    for (size_t i = 0; i < INBOX_OWN_REQUESTS; i++) {
        if (message_equal(request, &inbox->own[i]))
            return true;
    }
    return false;
}

static void take_request(struct inbox *inbox, const struct frame *frame)
{
    char words[64];
    message_describe_request(&frame->message, words, sizeof words);
    if (is_own(inbox, &frame->message)) {
        take(inbox, frame->size, HEARD_ECHO, "echo: ", words);
        return;
    }
    take(inbox, frame->size, HEARD_STRAY, "another master: ", words);
    others_request(&inbox->others, &frame->message);
}

/* Learns that the server echoes ids from a reply that fits the request which had its id. */
static void note_id(struct inbox *inbox, const struct frame *frame)
{
    size_t back = (size_t)(inbox->id + UINT16_MAX - frame->id) % UINT16_MAX;
    if (inbox->echoes_ids || !frame->id ||
        !history_fits(&inbox->others.history, back, &frame->message))
        return;
    inbox->echoes_ids = true;
    others_reset(&inbox->others);
}

/* Whether only its shape tells what the reply answers. */
static bool is_anonymous(const struct inbox *inbox, const struct frame *frame)
{
    return !frame->id && !inbox->echoes_ids;
}

/* Returns whether the reply is a sign of another master. */
static bool note_stray(struct inbox *inbox, const struct frame *frame, const struct wait *wait)
{
    struct others *others = &inbox->others;
    size_t pending = wait->request != NULL;
    if (is_anonymous(inbox, frame))
        return others_stray(others, &frame->message, pending,
                            !is_tcp(inbox) || others->history.answers >= ZERO_ID_ANSWERS);
    /* A bridge may put our id on a reply to something else, and then on the true one too. */
    bool our_id = frame->id && (frame->id == inbox->id || frame->id == inbox->answered_id);
    return our_id && others_stray(others, &frame->message, pending, false);
}

static void take_reply(struct inbox *inbox, const struct frame *frame, struct wait *wait)
{
    char words[64];
    message_describe_reply(&frame->message, words, sizeof words);
    note_id(inbox, frame);
    bool fits =
        frame->kind == FRAME_ANSWER && (is_anonymous(inbox, frame) || frame->id == inbox->id);
    if (fits)
        wait->request = NULL;

    if (others_claim(&inbox->others, &frame->message)) {
        take(inbox, frame->size, HEARD_STRAY, "dropped: ", words);
        /* It may be ours or the other master's, and so may the next one like it. */
        if (fits)
            wait->garbled = wait->spoilt = true;
    } else if (!fits) {
        bool foreign = note_stray(inbox, frame, wait);
        take(inbox, frame->size, HEARD_STRAY, foreign ? "not asked for: " : "dropped: ", words);
    } else {
        bool refusal = message_exception(&frame->message) >= 0;
        take(inbox, frame->size, refusal ? HEARD_REFUSAL : HEARD_REPLY, "", words);
        history_answered(&inbox->others.history, &frame->message)->contested |= wait->damaged;
        inbox->answered_id = inbox->id;
        wait->reply = frame->message;
        wait->answered = true;
    }
}

static void take_noise(struct inbox *inbox, const struct frame *frame, struct wait *wait)
{
    take(inbox, frame->noise, HEARD_DAMAGE, "", frame->spoilt ? "damaged frame" : "noise");
    wait->garbled = true;
    wait->damaged |= frame->spoilt;
    /* What is not the awaited answer may be the remains of the true reply to the last request. */
    if (!is_tcp(inbox) && (!wait->request || frame->kind == FRAME_ANSWER))
        others_noise(&inbox->others, frame->noise, wait->request != NULL);
}

size_t inbox_sift(struct inbox *inbox, struct wait *wait, bool ended)
{
    for (;;) {
        /* What follows the answer may still be arriving. */
        ended = ended && !wait->answered;
        struct frame frame = inbox->framing->find(inbox->bytes, inbox->size, wait->request, ended);
        size_t unfinished = inbox->size - frame.noise;
        /* Noise is left to gather, so that one burst counts once. */
        if (frame.noise && (frame.kind != FRAME_NONE || ended || frame.noise > FRAME_MOST))
            take_noise(inbox, &frame, wait);
        wait->spoilt |= frame.spoilt && frame.kind == FRAME_NONE;
        if (frame.kind == FRAME_NONE)
            return unfinished;
        if (frame.kind == FRAME_ECHO || frame.kind == FRAME_REQUEST)
            take_request(inbox, &frame);
        else
            take_reply(inbox, &frame, wait);
    }
}
