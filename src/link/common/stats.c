#include "link/common/stats.h"

#include "base/clock.h"
#include "base/text.h"

#include <string.h>

/* The weight of a new sample in the average latency, and the time over which the load is
 * averaged. */
#define LATENCY_WEIGHT 0.125
#define LOAD_TIME_CONSTANT_US 5e6

/* A hint about a result is shown once this many of the recent calls have had that result. */
#define HINT_THRESHOLD 3

static void write_trace(const struct link_stats *stats, const struct traffic_frame *frame,
                        const uint8_t *bytes, long milliseconds)
{
    FILE *file = stats->options->trace;
    char when[32];
    clock_format_utc(frame->time, when, sizeof when);
    when[strcspn(when, "Z")] = '\0';

    flockfile(file);
    fprintf(file, "%s.%03ldZ %s %c %s |", when, milliseconds, stats->options->target.text,
            frame->sent  ? '>'
            : frame->bad ? '!'
                         : '<',
            frame->words);
    for (size_t i = 0; i < frame->size; i++)
        fprintf(file, " %02X", bytes[i]);
    fputc('\n', file);
    fflush(file);
    funlockfile(file);
}

static void record_frame(struct link_stats *stats, struct traffic_frame frame, const uint8_t *bytes,
                         size_t size)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    frame.time = now.tv_sec;
    frame.size = (uint16_t)size;
    if (size)
        memcpy(frame.bytes, bytes, size < sizeof frame.bytes ? size : sizeof frame.bytes);
    stats->traffic.frames[stats->traffic.frame_count++ % TRAFFIC_FRAMES] = frame;
    if (stats->options->trace)
        write_trace(stats, &frame, bytes, now.tv_nsec / 1000000);
}

void stats_record_sent(struct link_stats *stats, const uint8_t *bytes, size_t size,
                       const char *format, ...)
{
    struct traffic_frame frame = {.sent = true};
    va_list args;
    va_start(args, format);
    text_vformat(frame.words, sizeof frame.words, format, args);
    va_end(args);
    record_frame(stats, frame, bytes, size);
    stats->traffic.requests++;
    stats->sent_us = clock_us();
}

static void count_reply(struct link_stats *stats)
{
    struct traffic *traffic = &stats->traffic;
    double latency = (double)(clock_us() - stats->sent_us) / 1000;
    traffic->latency_ms +=
        (latency - traffic->latency_ms) * (traffic->replies ? LATENCY_WEIGHT : 1);
    traffic->replies++;
}

void stats_record_received(struct link_stats *stats, enum received_kind kind, const uint8_t *bytes,
                           size_t size, const char *format, ...)
{
    struct traffic_frame frame = {.bad = kind != RECEIVED_REPLY && kind != RECEIVED_ECHO};
    va_list args;
    va_start(args, format);
    text_vformat(frame.words, sizeof frame.words, format, args);
    va_end(args);
    record_frame(stats, frame, bytes, size);

    if (kind == RECEIVED_REPLY || kind == RECEIVED_REFUSAL)
        count_reply(stats);
    stats->traffic.exceptions += kind == RECEIVED_REFUSAL;
    stats->traffic.timeouts += kind == RECEIVED_NOTHING;
    stats->traffic.damaged += kind == RECEIVED_DAMAGED;
    stats->traffic.strays += kind == RECEIVED_STRAY;
}

static int count_recent(const struct link_stats *stats, enum link_result result)
{
    int count = 0;
    for (int i = 0; i < STATS_RECENT_CALLS; i++)
        count += stats->recent_results[i] == result;
    return count;
}

/* Whether the last HINT_THRESHOLD calls all timed out. If there has never been a reply, one timeout
 * in the latest call is enough. */
static bool only_timeouts(const struct link_stats *stats)
{
    for (int i = 0; i < HINT_THRESHOLD; i++) {
        if (stats->recent_results[i] != LINK_TIMEOUT)
            return !stats->traffic.replies && i > 0;
    }
    return true;
}

static const char *choose_hint(const struct link_stats *stats)
{
    enum link_transport transport = stats->options->target.transport;
    bool rs485 = transport == LINK_SERIAL || transport == LINK_RTU_TCP;

    if (stats->recent_results[0] == LINK_OTHER_MASTER)
        return "Another master is polling this bus: stop it, or agree to share the bus.";
    if (stats->recent_results[0] == LINK_DOWN)
        return transport == LINK_SERIAL
                   ? "The port is not available: check the adapter and its USB cable."
                   : "No connection: check the network cable, the host's address and the port.";
    if (stats->recent_results[0] == LINK_NO_DATA ||
        count_recent(stats, LINK_NO_DATA) >= HINT_THRESHOLD)
        return stats->no_data_text;
    if (stats->other_master_hint)
        return stats->other_master_hint;
    if (count_recent(stats, LINK_DAMAGED) >= (stats->traffic.replies ? HINT_THRESHOLD : 1))
        return rs485 ? "Noise on the line: check the baud rate and parity, the termination and "
                       "the shield."
                     : "The replies make no sense: check that this port speaks this protocol.";
    if (only_timeouts(stats))
        return rs485 ? "Nothing comes back: check the wiring (try swapping A and B), the address "
                       "and the baud rate."
                     : "Nothing comes back: check the device's address and that it has power.";
    if (count_recent(stats, LINK_TIMEOUT) >= HINT_THRESHOLD)
        return "Some requests get no reply: a device is off, or needs a longer --timeout or "
               "--pause.";
    return "";
}

/* Moves the average load towards `level`, which the line has had for `duration_us`. */
static void smooth_load(double *load, double level, int64_t duration_us)
{
    *load += (level - *load) * (double)duration_us / ((double)duration_us + LOAD_TIME_CONSTANT_US);
}

void stats_record_call(struct link_stats *stats, int64_t start_us, enum link_result result)
{
    if (result == LINK_CANCELLED)
        return;
    int64_t now = clock_us();
    smooth_load(&stats->traffic.load, 0, start_us - stats->ended_us);
    bool got_reply = result != LINK_TIMEOUT && result != LINK_DOWN && result != LINK_OTHER_MASTER;
    smooth_load(&stats->traffic.load, got_reply, now - start_us);
    stats->ended_us = now;

    memmove(stats->recent_results + 1, stats->recent_results,
            sizeof stats->recent_results - sizeof *stats->recent_results);
    stats->recent_results[0] = result;
    const char *explanation = stats->options->no_data_hint;
    if (result == LINK_NO_DATA)
        text_format(stats->no_data_text, sizeof stats->no_data_text,
                    "The device answers but has no data%s%s.", explanation ? ": " : "",
                    explanation ? explanation : "");
    text_copy(stats->traffic.hint, sizeof stats->traffic.hint, choose_hint(stats));
}
