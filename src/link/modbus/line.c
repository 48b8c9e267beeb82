#include "link/modbus/line.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"
#include "link/modbus/receiver.h"
#include "link/modbus/stream.h"

#include <stdlib.h>

#define SILENCE_CHARACTERS 3.5
#define LEAST_SILENCE_US 1750 /* the standard's figure above 19200 baud */
#define LISTEN_US 50000       /* for another master, before the first request on a port */
#define PIECE_US 40000        /* more than a USB adapter holds bytes back */

/* A second reply to a request is expected within twice the slowest recent wait for a reply to
 * begin, and a margin. */
#define SECOND_REPLY_MARGIN_US 50000
#define SECOND_REPLY_LEAST_US 100000
#define SLOWEST_MEMORY 32     /* in answers */
#define SERIAL_LEAST_US 10000 /* an answer that comes sooner has crossed no slow wire */

struct line {
    const struct link_options *options;
    struct meter *meter;
    struct stream stream;
    struct inbox inbox;

    int64_t active_us;   /* when the line last carried a byte, as far as we know */
    int64_t listen_us;   /* until when to listen first */
    int64_t sent_us;     /* when the last request was sent */
    int64_t answered_us; /* when the last answer ended */
    int64_t slowest_us;  /* the longest recent wait for an answer to begin */
    int64_t fastest_us;  /* the shortest of all */
    unsigned silences;   /* requests in a row to which nothing at all came */
    uint64_t answers;    /* on this connection */
    uint64_t lasted;     /* answers on the last connection that the server ended */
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
    inbox_start(&line->inbox, meter);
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
    return line->meter->traffic.requests < line->inbox.calm_at;
}

struct others *line_others(struct line *line)
{
    return &line->inbox.others;
}

enum link_result line_open(struct line *line, struct error *error)
{
    bool was_open = line->stream.open;
    show_settings(line);
    enum link_result result = stream_open(&line->stream, error);
    if (result == LINK_OK && !was_open) {
        line->inbox.size = 0;
        line->answers = 0;
        if (is(line, LINK_SERIAL))
            line->listen_us = clock_us() + LISTEN_US;
    }
    return result;
}

static enum link_result receive(struct line *line, int64_t deadline_us, struct error *error)
{
    struct inbox *inbox = &line->inbox;
    enum link_result result = stream_receive(&line->stream, inbox->bytes, &inbox->size,
                                             sizeof inbox->bytes, deadline_us, error);
    if (result == LINK_OTHER_MASTER) {
        others_took_bytes(&inbox->others);
        result = LINK_OK;
    }
    if (result == LINK_OK)
        line->active_us = clock_us();
    return result;
}

static bool must_yield(const struct line *line, struct error *error)
{
    const struct others *others = &line->inbox.others;
    if (!others->heard || line->options->shared_bus)
        return false;
    error_set(error,
              "another master is polling on %s%s: %s it, or pass --shared-bus to send all the same",
              line->options->target.text,
              others->shares_port ? " (a program here has the port open)"
              : others->hidden    ? " (replies come that we did not ask for)"
                                  : "",
              others->hidden ? "stop" : "disconnect");
    return true;
}

/* Examines what came while we were idle, and waits for the silence before a frame. An unfinished
 * frame may pause for `piece_us`. */
static enum link_result await_silence(struct line *line, int64_t piece_us, struct error *error)
{
    struct wait idle = {0};
    int64_t silence = (int64_t)number_ceil(line_silence_us(line));
    int64_t limit = larger(clock_us(), line->listen_us) + silence + timeout_us(line) +
                    characters_us(line, FRAME_MOST);
    enum link_result result = LINK_OK;
    while (result == LINK_OK && clock_us() < limit) {
        /* A single stray byte is common, and not worth waiting on. */
        bool in_frame = inbox_sift(&line->inbox, &idle, false) > 1;
        int64_t until = line->active_us + larger(silence, in_frame ? piece_us : 0);
        result = receive(line, larger(until, line->listen_us), error);
    }
    bool torn = is(line, LINK_TCP) && (inbox_sift(&line->inbox, &idle, false) || idle.spoilt);
    inbox_sift(&line->inbox, &idle, true);

    if (result == LINK_DOWN || result == LINK_CANCELLED)
        return result;
    if (must_yield(line, error))
        return LINK_OTHER_MASTER;
    if (result == LINK_TIMEOUT && !torn)
        return LINK_OK;
    error_set(error, "%s sends data that nobody asked for: check its settings and the wiring",
              line->options->target.text);
    if (!torn)
        return LINK_DAMAGED;
    stream_close(&line->stream);
    return LINK_DOWN;
}

int64_t line_listen_us(const struct line *line)
{
    if (line->inbox.echoes_ids)
        return 0;
    int64_t wait = 2 * line->slowest_us + SECOND_REPLY_MARGIN_US;
    return larger(wait < timeout_us(line) ? wait : timeout_us(line), SECOND_REPLY_LEAST_US);
}

bool line_probe_is_quicker(const struct line *line)
{
    int64_t left_us = line->answered_us + line_listen_us(line) - clock_us();
    return line->stream.open && line->answered_us > line->sent_us &&
           line->fastest_us >= SERIAL_LEAST_US && left_us > 2 * line->fastest_us;
}

enum link_result line_listen(struct line *line, struct error *error)
{
    int64_t wait = line_listen_us(line);
    enum link_result result = LINK_OK;
    if (line->stream.open && wait) {
        line->listen_us = larger(line->listen_us, line->answered_us + wait);
        result = await_silence(line, wait, error);
    }
    if (result == LINK_DOWN && !is(line, LINK_SERIAL))
        line->lasted = line->answers;
    else if (result == LINK_DOWN || result == LINK_CANCELLED)
        return result;
    return must_yield(line, error) ? LINK_OTHER_MASTER : LINK_OK;
}

static void note_answer(struct line *line, int64_t begun_us)
{
    line->answered_us = line->active_us;
    line->slowest_us =
        larger(begun_us - line->sent_us, line->slowest_us - line->slowest_us / SLOWEST_MEMORY);
    if (!line->fastest_us || begun_us - line->sent_us < line->fastest_us)
        line->fastest_us = larger(begun_us - line->sent_us, 1);
    line->silences = 0;
    line->answers++;
}

/* The timeout is for the answer to begin; each further piece of it may take as long again.
 * A write cannot be repeated, so its answer is awaited even if another master is heard. */
static enum link_result await_answer(struct line *line, struct wait *wait, struct error *error)
{
    bool write = message_writes(wait->request);
    int64_t deadline = line->active_us + timeout_us(line);
    int64_t piece = PIECE_US + characters_us(line, 4);
    int64_t begun = line->sent_us;
    size_t unfinished = 0;
    size_t grace = FRAME_MOST; /* bytes past the deadline, or a babbling line would hold us */
    enum link_result result = LINK_OK;
    while (result == LINK_OK && grace && !wait->answered && (write || !must_yield(line, error))) {
        int64_t until = deadline;
        if (wait->spoilt)
            until = line->active_us + piece;
        else if (unfinished)
            until = larger(deadline, line->active_us + larger(timeout_us(line), piece));

        size_t before = line->inbox.size;
        result = receive(line, until, error);
        size_t got = line->inbox.size - before;
        size_t earlier = unfinished;
        unfinished = inbox_sift(&line->inbox, wait, false);
        if (!earlier)
            begun = line->active_us;
        /* Past the deadline, only the frame that had begun by then may go on. */
        if (line->active_us > deadline)
            grace =
                got && got < grace && (!earlier || unfinished == earlier + got) ? grace - got : 0;
    }
    inbox_sift(&line->inbox, wait, true);
    if (wait->answered)
        note_answer(line, begun);
    if (!(write && wait->answered) && must_yield(line, error))
        return LINK_OTHER_MASTER;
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
    inbox_timed_out(&line->inbox, request);
    error_set(error, "no reply from address %d within %g s: check %s", address,
              line->options->timeout_ms / 1e3,
              is(line, LINK_TCP) ? "the address, and that this port speaks Modbus TCP"
                                 : "the wiring, the address and the baud rate");
    return LINK_TIMEOUT;
}

static enum link_result transmit(struct line *line, const struct message *request, bool *sent,
                                 struct error *error)
{
    if (message_writes(request) && line->inbox.others.withdrawn) {
        error_set(error, "what was read before the write may have been another master's replies");
        return LINK_DAMAGED;
    }
    uint8_t frame[FRAME_MOST];
    size_t size = inbox_wrap(&line->inbox, request, frame);
    line->sent_us = clock_us(); /* beforehand, or a stall would make the answer seem quick */
    enum link_result result = stream_send(&line->stream, frame, size, sent, error);
    if (result != LINK_OK)
        return result;
    inbox_sent(&line->inbox, request, frame, size);
    line->active_us = clock_us() + characters_us(line, size);
    return LINK_OK;
}

static enum link_result attempt(struct line *line, const struct message *request,
                                struct message *reply, bool *sent, struct error *error)
{
    struct wait wait = {.request = request};
    enum link_result result = line_open(line, error);
    if (result == LINK_OK)
        result = await_silence(line, PIECE_US, error);
    if (result == LINK_OK)
        result = transmit(line, request, sent, error);
    if (result == LINK_OK)
        result = await_answer(line, &wait, error);
    if (result == LINK_OK)
        *reply = wait.reply;
    return result == LINK_TIMEOUT ? unanswered(line, request, wait.garbled, error) : result;
}

enum link_result line_exchange(struct line *line, const struct message *request,
                               struct message *reply, bool *sent, struct error *error)
{
    /* Some servers hang up after each reply. A write is never repeated, so it must not be the one
     * to find that out. */
    if (message_writes(request) && line->lasted && line->answers == line->lasted)
        stream_close(&line->stream);
    bool was_open = line->stream.open;
    enum link_result result = attempt(line, request, reply, sent, error);
    if (result != LINK_DOWN || !was_open || is(line, LINK_SERIAL))
        return result;
    /* Servers close idle connections too, and that is no news. */
    line->lasted = line->answers;
    return *sent && message_writes(request) ? result : attempt(line, request, reply, sent, error);
}
