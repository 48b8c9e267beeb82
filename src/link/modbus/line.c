#include "link/modbus/line.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"
#include "link/modbus/receiver.h"
#include "link/modbus/stream.h"

#include <stdlib.h>

#define SILENCE_CHARACTERS 3.5
#define MIN_SILENCE_US 1750     /* the standard's figure above 19200 baud */
#define INITIAL_LISTEN_US 50000 /* time to listen for another master on a newly opened port */
#define FRAGMENT_GAP_US 40000   /* longer than a USB adapter delays the bytes of a frame */

/* A second reply to a request is expected within twice the longest recent latency, plus a margin.
 * The latency is the time until a reply begins. */
#define SECOND_REPLY_MARGIN_US 50000
#define SECOND_REPLY_MIN_US 100000
#define SLOWEST_DECAY_ANSWERS 32    /* each answer lowers `slowest_us` by one part in this many */
#define MIN_SERIAL_LATENCY_US 10000 /* a faster answer cannot have crossed a slow serial line */

struct modbus_line {
    const struct link_options *options;
    struct link_stats *stats;
    struct stream stream;
    struct receiver receiver;

    int64_t last_activity_us;      /* when the line last carried a byte, as far as we know */
    int64_t listen_until_us;       /* nothing is sent before this time */
    int64_t sent_us;               /* when the last request was sent */
    int64_t answered_us;           /* when the last answer ended */
    int64_t slowest_us;            /* the longest recent latency */
    int64_t fastest_us;            /* the shortest latency so far */
    unsigned timeouts_in_a_row;    /* consecutive requests for which no byte at all arrived */
    uint64_t answers;              /* the number of answers on this connection */
    uint64_t answers_before_close; /* the number on the last connection that the server closed */
};

static bool uses_transport(const struct modbus_line *line, enum link_transport transport)
{
    return line->options->target.transport == transport;
}

static void update_settings_text(struct modbus_line *line)
{
    struct traffic *traffic = &line->stats->traffic;
    if (uses_transport(line, LINK_SERIAL))
        serial_format(line->options->serial, traffic->settings, sizeof traffic->settings);
    else
        text_copy(traffic->settings, sizeof traffic->settings,
                  uses_transport(line, LINK_TCP) ? "Modbus TCP" : "RTU over TCP");
}

struct modbus_line *line_new(const struct link_options *options, struct link_stats *stats)
{
    struct modbus_line *line = memory_new(1, sizeof *line);
    line->options = line->stream.options = options;
    line->stats = stats;
    receiver_init(&line->receiver, stats);
    update_settings_text(line);
    return line;
}

void line_free(struct modbus_line *line)
{
    stream_close(&line->stream);
    free(line);
}

double line_character_us(const struct modbus_line *line)
{
    return uses_transport(line, LINK_TCP) ? 0 : serial_character_us(line->options->serial);
}

double line_silence_us(const struct modbus_line *line)
{
    double standard_us = number_max(SILENCE_CHARACTERS * line_character_us(line), MIN_SILENCE_US);
    return number_max(uses_transport(line, LINK_TCP) ? 0 : standard_us,
                      line->options->pause_ms * 1e3);
}

static int64_t characters_us(const struct modbus_line *line, size_t count)
{
    return (int64_t)(line_character_us(line) * (double)count);
}

static int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t timeout_us(const struct modbus_line *line)
{
    return (int64_t)line->options->timeout_ms * 1000;
}

bool line_has_recent_errors(const struct modbus_line *line)
{
    return line->stats->traffic.requests < line->receiver.errors_expire_at;
}

struct other_masters *line_other_masters(struct modbus_line *line)
{
    return &line->receiver.masters;
}

enum link_result line_open(struct modbus_line *line, struct error *error)
{
    bool was_open = line->stream.open;
    update_settings_text(line);
    enum link_result result = stream_open(&line->stream, error);
    if (result == LINK_OK && !was_open) {
        line->receiver.size = 0;
        line->answers = 0;
        if (uses_transport(line, LINK_SERIAL))
            line->listen_until_us = clock_us() + INITIAL_LISTEN_US;
    }
    return result;
}

static enum link_result receive(struct modbus_line *line, int64_t deadline_us, struct error *error)
{
    struct receiver *receiver = &line->receiver;
    enum link_result result = stream_receive(&line->stream, receiver->bytes, &receiver->size,
                                             sizeof receiver->bytes, deadline_us, error);
    if (result == LINK_OTHER_MASTER) {
        other_masters_record_lost_bytes(&receiver->masters);
        result = LINK_OK;
    }
    if (result == LINK_OK)
        line->last_activity_us = clock_us();
    return result;
}

/* Returns true, and sets `error`, if another master is detected and sharing is not allowed. */
static bool blocked_by_other_master(const struct modbus_line *line, struct error *error)
{
    const struct other_masters *masters = &line->receiver.masters;
    if (!masters->detected || line->options->shared_bus)
        return false;
    error_set(error,
              "another master is polling on %s%s: %s it, or pass --shared-bus to send all the same",
              line->options->target.text,
              masters->shares_port       ? " (a program here has the port open)"
              : masters->requests_hidden ? " (replies come that we did not ask for)"
                                         : "",
              masters->requests_hidden ? "stop" : "disconnect");
    return true;
}

/* Parses what arrived while we were idle, and waits for the silent interval that must precede a
 * frame. If a frame is incomplete, this waits up to `fragment_gap_us` for its next bytes. */
static enum link_result await_silence(struct modbus_line *line, int64_t fragment_gap_us,
                                      struct error *error)
{
    struct answer_wait idle = {0};
    int64_t silence = (int64_t)number_ceil(line_silence_us(line));
    int64_t limit = larger(clock_us(), line->listen_until_us) + silence + timeout_us(line) +
                    characters_us(line, FRAME_MAX_SIZE);
    enum link_result result = LINK_OK;
    while (result == LINK_OK && clock_us() < limit) {
        /* A single stray byte is common, and is not treated as the start of a frame. */
        bool in_frame = receiver_parse(&line->receiver, &idle, false) > 1;
        int64_t until = line->last_activity_us + larger(silence, in_frame ? fragment_gap_us : 0);
        result = receive(line, larger(until, line->listen_until_us), error);
    }
    bool lost_framing = uses_transport(line, LINK_TCP) &&
                        (receiver_parse(&line->receiver, &idle, false) || idle.answer_damaged);
    receiver_parse(&line->receiver, &idle, true);

    if (result == LINK_DOWN || result == LINK_CANCELLED)
        return result;
    if (blocked_by_other_master(line, error))
        return LINK_OTHER_MASTER;
    if (result == LINK_TIMEOUT && !lost_framing)
        return LINK_OK;
    error_set(error, "%s sends data that nobody asked for: check its settings and the wiring",
              line->options->target.text);
    if (!lost_framing)
        return LINK_DAMAGED;
    stream_close(&line->stream);
    return LINK_DOWN;
}

void line_forget_other_master(struct modbus_line *line)
{
    if (line->stream.open)
        await_silence(line, FRAGMENT_GAP_US, &(struct error){""});
    line->receiver.masters.detected = false;
}

int64_t line_listen_us(const struct modbus_line *line)
{
    if (line->receiver.echoes_ids)
        return 0;
    int64_t wait = 2 * line->slowest_us + SECOND_REPLY_MARGIN_US;
    return larger(wait < timeout_us(line) ? wait : timeout_us(line), SECOND_REPLY_MIN_US);
}

bool line_sync_read_is_faster(const struct modbus_line *line)
{
    int64_t left_us = line->answered_us + line_listen_us(line) - clock_us();
    return line->stream.open && line->answered_us > line->sent_us &&
           line->fastest_us >= MIN_SERIAL_LATENCY_US && left_us > 2 * line->fastest_us;
}

enum link_result line_listen(struct modbus_line *line, struct error *error)
{
    int64_t wait = line_listen_us(line);
    enum link_result result = LINK_OK;
    if (line->stream.open && wait) {
        line->listen_until_us = larger(line->listen_until_us, line->answered_us + wait);
        result = await_silence(line, wait, error);
    }
    if (result == LINK_DOWN && !uses_transport(line, LINK_SERIAL))
        line->answers_before_close = line->answers;
    else if (result == LINK_DOWN || result == LINK_CANCELLED)
        return result;
    return blocked_by_other_master(line, error) ? LINK_OTHER_MASTER : LINK_OK;
}

static void record_answer_time(struct modbus_line *line, int64_t begun_us)
{
    line->answered_us = line->last_activity_us;
    line->slowest_us = larger(begun_us - line->sent_us,
                              line->slowest_us - line->slowest_us / SLOWEST_DECAY_ANSWERS);
    if (!line->fastest_us || begun_us - line->sent_us < line->fastest_us)
        line->fastest_us = larger(begun_us - line->sent_us, 1);
    line->timeouts_in_a_row = 0;
    line->answers++;
}

/* Waits for the answer. The timeout applies to the start of the answer, and again to each further
 * fragment. A write cannot be retried, so its answer is awaited even if another master is
 * detected. */
static enum link_result await_answer(struct modbus_line *line, struct answer_wait *wait,
                                     struct error *error)
{
    bool write = message_is_write(wait->request);
    int64_t deadline = line->last_activity_us + timeout_us(line);
    int64_t fragment_gap_us = FRAGMENT_GAP_US + characters_us(line, 4);
    int64_t begun_us = line->sent_us;
    size_t partial_size = 0;
    /* Limits the bytes accepted after the deadline, so that endless noise cannot keep us
     * waiting. */
    size_t extra_bytes_allowed = FRAME_MAX_SIZE;
    enum link_result result = LINK_OK;
    while (result == LINK_OK && extra_bytes_allowed && !wait->answered &&
           (write || !blocked_by_other_master(line, error))) {
        int64_t until = deadline;
        if (wait->answer_damaged)
            until = line->last_activity_us + fragment_gap_us;
        else if (partial_size)
            until = larger(deadline,
                           line->last_activity_us + larger(timeout_us(line), fragment_gap_us));

        size_t before = line->receiver.size;
        result = receive(line, until, error);
        size_t got = line->receiver.size - before;
        size_t previous_partial = partial_size;
        partial_size = receiver_parse(&line->receiver, wait, false);
        if (!previous_partial)
            begun_us = line->last_activity_us;
        /* After the deadline, only a frame that had already begun may continue. */
        if (line->last_activity_us > deadline) {
            bool same_frame = !previous_partial || partial_size == previous_partial + got;
            bool may_continue = got && got < extra_bytes_allowed && same_frame;
            extra_bytes_allowed = may_continue ? extra_bytes_allowed - got : 0;
        }
    }
    receiver_parse(&line->receiver, wait, true);
    if (wait->answered)
        record_answer_time(line, begun_us);
    if (!(write && wait->answered) && blocked_by_other_master(line, error))
        return LINK_OTHER_MASTER;
    if (wait->answered)
        return LINK_OK;
    return result == LINK_OK ? LINK_TIMEOUT : result;
}

/* Closes a connection that may have died without any error, so that the next request reopens it.
 * Modbus TCP is reopened after every failure, which also restores the frame boundaries. Some serial
 * servers cope badly with new connections, so RTU over TCP is reopened only after the second
 * timeout in a row, and after every tenth from then on. */
static void close_if_suspect(struct modbus_line *line, bool timed_out)
{
    line->timeouts_in_a_row = timed_out ? line->timeouts_in_a_row + 1 : 0;
    if (uses_transport(line, LINK_TCP) ||
        (uses_transport(line, LINK_RTU_TCP) && line->timeouts_in_a_row % 10 == 2))
        stream_close(&line->stream);
}

static enum link_result report_no_answer(struct modbus_line *line, const struct message *request,
                                         bool got_noise, struct error *error)
{
    int address = request->bytes[OFFSET_ADDRESS];
    close_if_suspect(line, !got_noise);
    if (got_noise) {
        error_set(error, "no sound reply from address %d: check %s", address,
                  uses_transport(line, LINK_TCP)
                      ? "that this port speaks Modbus TCP, or try rtu-tcp://"
                      : "the baud rate, the parity and the termination");
        return LINK_DAMAGED;
    }
    receiver_record_timeout(&line->receiver, request);
    error_set(error, "no reply from address %d within %g s: check %s", address,
              line->options->timeout_ms / 1e3,
              uses_transport(line, LINK_TCP) ? "the address, and that this port speaks Modbus TCP"
                                             : "the wiring, the address and the baud rate");
    return LINK_TIMEOUT;
}

static enum link_result transmit(struct modbus_line *line, const struct message *request,
                                 bool *sent, struct error *error)
{
    if (message_is_write(request) && line->receiver.masters.writes_blocked) {
        error_set(error, "what was read before the write may have been another master's replies");
        return LINK_DAMAGED;
    }
    uint8_t frame[FRAME_MAX_SIZE];
    size_t size = receiver_encode_request(&line->receiver, request, frame);
    /* The time is taken before sending. Otherwise a stall of this thread would make the latency
     * seem too short. */
    line->sent_us = clock_us();
    enum link_result result = stream_send(&line->stream, frame, size, sent, error);
    if (result != LINK_OK)
        return result;
    receiver_record_sent(&line->receiver, request, frame, size);
    line->last_activity_us = clock_us() + characters_us(line, size);
    return LINK_OK;
}

static enum link_result try_transaction(struct modbus_line *line, const struct message *request,
                                        struct message *reply, bool *sent, struct error *error)
{
    struct answer_wait wait = {.request = request};
    enum link_result result = line_open(line, error);
    if (result == LINK_OK)
        result = await_silence(line, FRAGMENT_GAP_US, error);
    if (result == LINK_OK)
        result = transmit(line, request, sent, error);
    if (result == LINK_OK)
        result = await_answer(line, &wait, error);
    if (result == LINK_OK)
        *reply = wait.reply;
    return result == LINK_TIMEOUT ? report_no_answer(line, request, wait.got_noise, error) : result;
}

enum link_result line_transact(struct modbus_line *line, const struct message *request,
                               struct message *reply, bool *sent, struct error *error)
{
    /* Some servers close the connection after each reply, or after a fixed number of replies. A
     * write is never retried, so we reconnect first if the server is about to do that. */
    if (message_is_write(request) && line->answers_before_close &&
        line->answers == line->answers_before_close)
        stream_close(&line->stream);
    bool was_open = line->stream.open;
    enum link_result result = try_transaction(line, request, reply, sent, error);
    if (result != LINK_DOWN || !was_open || uses_transport(line, LINK_SERIAL))
        return result;
    /* Servers also close idle connections. That is not an error, so we reconnect and try again,
     * unless a write has already been sent. */
    line->answers_before_close = line->answers;
    return *sent && message_is_write(request) ? result
                                              : try_transaction(line, request, reply, sent, error);
}
