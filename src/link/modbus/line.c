#include "link/modbus/line.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"
#include "link/modbus/frame.h"
#include "link/modbus/stream.h"

#include <stdlib.h>
#include <string.h>

#define SILENCE_CHARACTERS 3.5
#define LEAST_SILENCE_US 1750 /* the standard's figure above 19200 baud */
#define LISTEN_US 50000       /* for another master, before the first request on a port */
#define PIECE_US 40000        /* more than a USB adapter holds bytes back */
#define TROUBLE_REQUESTS 32   /* for how long trouble is remembered */
#define OWN_REQUESTS 8        /* how late an echo may be */

struct line {
    const struct link_options *options;
    struct meter *meter;
    const struct framing *framing;
    struct stream stream;

    uint8_t input[4 * FRAME_MOST];
    size_t input_size;
    int64_t active_us; /* when the line last carried a byte, as far as we know */
    int64_t listen_us; /* until when to listen first */
    unsigned silences; /* requests in a row to which nothing at all came */
    uint64_t calm_at;  /* the count of requests at which the last trouble is forgotten */
    uint64_t answers;  /* on this connection */
    uint64_t lasted;   /* answers on the last connection that the server ended */

    struct message own[OWN_REQUESTS]; /* the latest requests */
    bool foreign;                     /* another master has been heard */
    struct message rival;             /* its last request, until that is answered */
};

/* What has come since a request was sent. */
struct wait {
    const struct message *request;
    bool answered;
    struct message reply;
    bool garbled; /* something that may have been the answer was unusable */
    bool spoilt;  /* and it surely was, so there is no point in waiting on */
};

static bool is(const struct line *line, enum link_transport transport)
{
    return line->options->target.transport == transport;
}

static void show_settings(struct line *line)
{
    struct traffic *traffic = &line->meter->traffic;
    if (is(line, LINK_SERIAL))
        serial_format(line->options->serial, traffic->settings, sizeof traffic->settings);
    else
        text_copy(traffic->settings, sizeof traffic->settings,
                  is(line, LINK_TCP) ? "Modbus TCP" : "RTU over TCP");
}

struct line *line_new(const struct link_options *options, struct meter *meter)
{
    struct line *line = memory_new(1, sizeof *line);
    line->options = line->stream.options = options;
    line->meter = meter;
    line->framing = is(line, LINK_TCP) ? &frame_tcp : &frame_rtu;
    show_settings(line);
    return line;
}

void line_free(struct line *line)
{
    stream_close(&line->stream);
    free(line);
}

double line_character_us(const struct line *line)
{
    return is(line, LINK_TCP) ? 0 : serial_character_us(line->options->serial);
}

double line_silence_us(const struct line *line)
{
    double least = number_max(SILENCE_CHARACTERS * line_character_us(line), LEAST_SILENCE_US);
    return number_max(is(line, LINK_TCP) ? 0 : least, line->options->pause_ms * 1e3);
}

static int64_t characters_us(const struct line *line, size_t count)
{
    return (int64_t)(line_character_us(line) * (double)count);
}

static int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t timeout_us(const struct line *line)
{
    return (int64_t)line->options->timeout_ms * 1000;
}

bool line_troubled(const struct line *line)
{
    return line->meter->traffic.requests < line->calm_at;
}

enum link_result line_open(struct line *line, struct error *error)
{
    bool was_open = line->stream.context;
    show_settings(line);
    enum link_result result = stream_open(&line->stream, error);
    if (result == LINK_OK && !was_open) {
        line->input_size = 0;
        line->answers = 0;
        if (is(line, LINK_SERIAL))
            line->listen_us = clock_us() + LISTEN_US;
    }
    return result;
}

/* Records the first `size` bytes of the input, and removes them. */
static void take(struct line *line, size_t size, enum heard what, const char *prefix,
                 const char *words)
{
    meter_heard(line->meter, what, line->input, size, "%s%s", prefix, words);
    line->input_size -= size;
    memmove(line->input, line->input + size, line->input_size);
    if (what == HEARD_NOTHING || what == HEARD_DAMAGE || what == HEARD_STRAY)
        line->calm_at = line->meter->traffic.requests + TROUBLE_REQUESTS;
}

static bool is_own(const struct line *line, const struct message *request)
{
    for (size_t i = 0; i < OWN_REQUESTS; i++) {
        if (message_equal(request, &line->own[i]))
            return true;
    }
    return false;
}

static void take_request(struct line *line, const struct frame *frame)
{
    char words[64];
    message_describe_request(&frame->message, words, sizeof words);
    if (is_own(line, &frame->message)) {
        take(line, frame->size, HEARD_ECHO, "echo: ", words);
        return;
    }
    take(line, frame->size, HEARD_STRAY, "another master: ", words);
    line->foreign = true;
    line->rival = frame->message;
}

static void take_reply(struct line *line, const struct frame *frame, struct wait *wait)
{
    char words[64];
    message_describe_reply(&frame->message, words, sizeof words);
    bool rivals = line->rival.size && message_answers(&line->rival, &frame->message);
    if (rivals)
        line->rival.size = 0;
    if (frame->kind != FRAME_ANSWER || rivals) {
        take(line, frame->size, HEARD_STRAY, "dropped: ", words);
        /* It may be ours or the other master's, and so may the next one like it. */
        if (frame->kind == FRAME_ANSWER)
            wait->garbled = wait->spoilt = true;
        return;
    }
    bool refusal = message_exception(&frame->message) >= 0;
    take(line, frame->size, refusal ? HEARD_REFUSAL : HEARD_REPLY, "", words);
    wait->reply = frame->message;
    wait->answered = true;
}

/* Takes frames from the input up to the answer; with `ended`, noise and unfinished frames too.
 * Returns the size of what may be an unfinished frame. */
static size_t sift(struct line *line, struct wait *wait, bool ended)
{
    while (!wait->answered) {
        struct frame frame =
            line->framing->find(line->input, line->input_size, wait->request, ended);
        size_t unfinished = line->input_size - frame.noise;
        /* Noise is left to gather, so that one burst counts once. */
        bool flush = frame.kind != FRAME_NONE || ended || frame.noise > FRAME_MOST;
        if (frame.noise && flush) {
            take(line, frame.noise, HEARD_DAMAGE, "", frame.spoilt ? "damaged frame" : "noise");
            wait->garbled = true;
        }
        wait->spoilt |= frame.spoilt && frame.kind == FRAME_NONE;
        if (frame.kind == FRAME_NONE)
            return unfinished;
        if (frame.kind == FRAME_ECHO || frame.kind == FRAME_REQUEST) {
            take_request(line, &frame);
        } else {
            take_reply(line, &frame, wait);
            if (frame.kind == FRAME_ANSWER)
                wait->request = NULL;
        }
    }
    return 0;
}

static enum link_result receive(struct line *line, int64_t deadline_us, struct error *error)
{
    enum link_result result = stream_receive(&line->stream, line->input, &line->input_size,
                                             sizeof line->input, deadline_us, error);
    if (result == LINK_OK)
        line->active_us = clock_us();
    return result;
}

static bool must_yield(const struct line *line, struct error *error)
{
    if (!line->foreign || line->options->shared_bus)
        return false;
    error_set(error,
              "another master is polling on %s: disconnect it, or pass --shared-bus to send "
              "all the same",
              line->options->target.text);
    return true;
}

/* Examines what came while we were idle, and waits for the silence before a frame. */
static enum link_result await_silence(struct line *line, struct error *error)
{
    struct wait idle = {0};
    int64_t silence = (int64_t)number_ceil(line_silence_us(line));
    int64_t limit = larger(clock_us(), line->listen_us) + silence + timeout_us(line) +
                    characters_us(line, FRAME_MOST);
    enum link_result result = LINK_OK;
    while (result == LINK_OK && clock_us() < limit) {
        /* A single stray byte is common, and not worth waiting on. */
        bool in_frame = sift(line, &idle, false) > 1;
        int64_t until = line->active_us + larger(silence, in_frame ? PIECE_US : 0);
        result = receive(line, larger(until, line->listen_us), error);
    }
    bool torn = is(line, LINK_TCP) && (sift(line, &idle, false) || idle.spoilt);
    sift(line, &idle, true);

    if (result == LINK_DOWN || result == LINK_CANCELLED)
        return result;
    if (must_yield(line, error))
        return LINK_FOREIGN;
    if (result == LINK_TIMEOUT && !torn)
        return LINK_OK;
    error_set(error, "%s sends data that nobody asked for: check its settings and the wiring",
              line->options->target.text);
    if (!torn)
        return LINK_DAMAGED;
    stream_close(&line->stream);
    return LINK_DOWN;
}

/* The timeout is for the answer to begin; each further piece of it may take as long again. */
static enum link_result await_answer(struct line *line, struct wait *wait, struct error *error)
{
    int64_t deadline = line->active_us + timeout_us(line);
    int64_t piece = PIECE_US + characters_us(line, 4);
    size_t unfinished = 0;
    size_t grace = FRAME_MOST; /* bytes past the deadline, or a babbling line would hold us */
    enum link_result result = LINK_OK;
    while (result == LINK_OK && grace && !wait->answered && !must_yield(line, error)) {
        int64_t until = deadline;
        if (wait->spoilt)
            until = line->active_us + piece;
        else if (unfinished)
            until = larger(deadline, line->active_us + larger(timeout_us(line), piece));

        size_t before = line->input_size;
        result = receive(line, until, error);
        size_t got = line->input_size - before;
        size_t earlier = unfinished;
        unfinished = sift(line, wait, false);
        /* Past the deadline, only the frame that had begun by then may go on. */
        if (line->active_us > deadline)
            grace = got < grace && (!earlier || unfinished == earlier + got) ? grace - got : 0;
    }
    sift(line, wait, true);
    if (must_yield(line, error))
        return LINK_FOREIGN;
    if (wait->answered)
        return LINK_OK;
    return result == LINK_OK ? LINK_TIMEOUT : result;
}

/* A connection can be dead without a sign. Modbus TCP is simply opened again, which also finds the
 * start of a frame; some serial servers take a new connection badly, so they get more patience. */
static void suspect_connection(struct line *line, bool silent)
{
    line->silences = silent ? line->silences + 1 : 0;
    if (is(line, LINK_TCP) || (is(line, LINK_RTU_TCP) && line->silences % 10 == 2))
        stream_close(&line->stream);
}

static enum link_result unanswered(struct line *line, const struct message *request, bool garbled,
                                   struct error *error)
{
    int address = request->bytes[AT_ADDRESS];
    suspect_connection(line, !garbled);
    if (garbled) {
        error_set(error, "no sound reply from address %d: check %s", address,
                  is(line, LINK_TCP) ? "that this port speaks Modbus TCP, or try rtu-tcp://"
                                     : "the baud rate, the parity and the termination");
        return LINK_DAMAGED;
    }
    char device[8];
    text_format(device, sizeof device, "#%d", address);
    take(line, 0, HEARD_NOTHING, device, " no reply");
    error_set(error, "no reply from address %d within %g s: check %s", address,
              line->options->timeout_ms / 1e3,
              is(line, LINK_TCP) ? "the address, and that this port speaks Modbus TCP"
                                 : "the wiring, the address and the baud rate");
    return LINK_TIMEOUT;
}

static enum link_result transmit(struct line *line, const struct message *request, bool *sent,
                                 struct error *error)
{
    enum link_result result = stream_send(&line->stream, request, sent, error);
    if (result != LINK_OK)
        return result;
    uint8_t frame[FRAME_MOST];
    size_t size = line->framing->wrap(request, frame);
    char words[64];
    message_describe_request(request, words, sizeof words);
    line->own[line->meter->traffic.requests % OWN_REQUESTS] = *request;
    meter_sent(line->meter, frame, size, "%s", words);
    line->active_us = clock_us() + characters_us(line, size);
    return LINK_OK;
}

static enum link_result attempt(struct line *line, const struct message *request,
                                struct message *reply, bool *sent, struct error *error)
{
    struct wait wait = {.request = request};
    enum link_result result = line_open(line, error);
    if (result == LINK_OK)
        result = await_silence(line, error);
    if (result == LINK_OK)
        result = transmit(line, request, sent, error);
    if (result == LINK_OK)
        result = await_answer(line, &wait, error);
    if (result == LINK_OK) {
        line->silences = 0;
        line->answers++;
        *reply = wait.reply;
    }
    return result == LINK_TIMEOUT ? unanswered(line, request, wait.garbled, error) : result;
}

enum link_result line_exchange(struct line *line, const struct message *request,
                               struct message *reply, bool *sent, struct error *error)
{
    /* Some servers hang up after each reply. A write is never repeated, so it must not be the one
     * to find that out. */
    if (message_writes(request) && line->lasted && line->answers == line->lasted)
        stream_close(&line->stream);
    bool was_open = line->stream.context;
    enum link_result result = attempt(line, request, reply, sent, error);
    if (result != LINK_DOWN || !was_open || is(line, LINK_SERIAL))
        return result;
    /* Servers close idle connections too, and that is no news. */
    line->lasted = line->answers;
    return *sent && message_writes(request) ? result : attempt(line, request, reply, sent, error);
}
