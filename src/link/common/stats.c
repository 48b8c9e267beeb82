#include "link/common/stats.h"

#include "base/clock.h"
#include "base/text.h"

#include <string.h>

#define LATENCY_WEIGHT 0.125
#define LOAD_MEMORY_US 5e6

/* A pattern is worth a hint once this many of the remembered calls show it. */
#define PATTERN 3

static void trace(const struct meter *meter, const struct traffic_frame *frame,
                  const uint8_t *bytes, long milliseconds)
{
    FILE *file = meter->options->trace;
    char when[32];
    clock_format_utc(frame->time, when, sizeof when);
    when[strcspn(when, "Z")] = '\0';

    flockfile(file);
    fprintf(file, "%s.%03ldZ %s %c %s |", when, milliseconds, meter->options->target.text,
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

static void record(struct meter *meter, struct traffic_frame frame, const uint8_t *bytes,
                   size_t size)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    frame.time = now.tv_sec;
    frame.size = (uint16_t)size;
    if (size)
        memcpy(frame.bytes, bytes, size < sizeof frame.bytes ? size : sizeof frame.bytes);
    meter->traffic.frames[meter->traffic.frame_count++ % TRAFFIC_FRAMES] = frame;
    if (meter->options->trace)
        trace(meter, &frame, bytes, now.tv_nsec / 1000000);
}

void meter_sent(struct meter *meter, const uint8_t *bytes, size_t size, const char *format, ...)
{
    struct traffic_frame frame = {.sent = true};
    va_list args;
    va_start(args, format);
    text_vformat(frame.words, sizeof frame.words, format, args);
    va_end(args);
    record(meter, frame, bytes, size);
    meter->traffic.requests++;
    meter->sent_us = clock_us();
}

static void count_reply(struct meter *meter)
{
    struct traffic *traffic = &meter->traffic;
    double latency = (double)(clock_us() - meter->sent_us) / 1000;
    traffic->latency_ms +=
        (latency - traffic->latency_ms) * (traffic->replies ? LATENCY_WEIGHT : 1);
    traffic->replies++;
}

void meter_heard(struct meter *meter, enum heard what, const uint8_t *bytes, size_t size,
                 const char *format, ...)
{
    struct traffic_frame frame = {.bad = what != HEARD_REPLY && what != HEARD_ECHO};
    va_list args;
    va_start(args, format);
    text_vformat(frame.words, sizeof frame.words, format, args);
    va_end(args);
    record(meter, frame, bytes, size);

    if (what == HEARD_REPLY || what == HEARD_REFUSAL)
        count_reply(meter);
    meter->traffic.exceptions += what == HEARD_REFUSAL;
    meter->traffic.timeouts += what == HEARD_NOTHING;
    meter->traffic.damaged += what == HEARD_DAMAGE;
    meter->traffic.strays += what == HEARD_STRAY;
}

static int recently(const struct meter *meter, enum link_result result)
{
    int count = 0;
    for (int i = 0; i < METER_HISTORY; i++)
        count += meter->history[i] == result;
    return count;
}

/* Whether the last calls, or all of them if there have been few, ended in a timeout. */
static bool silent(const struct meter *meter)
{
    for (int i = 0; i < PATTERN; i++) {
        if (meter->history[i] != LINK_TIMEOUT)
            return !meter->traffic.replies && i > 0;
    }
    return true;
}

static const char *hint(const struct meter *meter)
{
    enum link_transport transport = meter->options->target.transport;
    bool rs485 = transport == LINK_SERIAL || transport == LINK_RTU_TCP;

    if (meter->history[0] == LINK_OTHER_MASTER)
        return "Another master is polling this bus: stop it, or agree to share the bus.";
    if (meter->history[0] == LINK_DOWN)
        return transport == LINK_SERIAL
                   ? "The port is not available: check the adapter and its USB cable."
                   : "No connection: check the network cable, the host's address and the port.";
    if (meter->history[0] == LINK_NO_DATA || recently(meter, LINK_NO_DATA) >= PATTERN)
        return meter->no_data;
    if (meter->sharing)
        return meter->sharing;
    if (recently(meter, LINK_DAMAGED) >= (meter->traffic.replies ? PATTERN : 1))
        return rs485 ? "Noise on the line: check the baud rate and parity, the termination and "
                       "the shield."
                     : "The replies make no sense: check that this port speaks this protocol.";
    if (silent(meter))
        return rs485 ? "Nothing comes back: check the wiring (try swapping A and B), the address "
                       "and the baud rate."
                     : "Nothing comes back: check the device's address and that it has power.";
    if (recently(meter, LINK_TIMEOUT) >= PATTERN)
        return "Some requests get no reply: a device is off, or needs a longer --timeout or "
               "--pause.";
    return "";
}

/* Lets the load drift towards `level` for as long as it stood there. */
static void drift(double *load, double level, int64_t us)
{
    *load += (level - *load) * (double)us / ((double)us + LOAD_MEMORY_US);
}

void meter_ended(struct meter *meter, int64_t began_us, enum link_result result)
{
    if (result == LINK_CANCELLED)
        return;
    int64_t now = clock_us();
    drift(&meter->traffic.load, 0, began_us - meter->ended_us);
    bool carried = result != LINK_TIMEOUT && result != LINK_DOWN && result != LINK_OTHER_MASTER;
    drift(&meter->traffic.load, carried, now - began_us);
    meter->ended_us = now;

    memmove(meter->history + 1, meter->history, sizeof meter->history - sizeof *meter->history);
    meter->history[0] = result;
    const char *why = meter->options->no_data_hint;
    if (result == LINK_NO_DATA)
        text_format(meter->no_data, sizeof meter->no_data,
                    "The device answers but has no data%s%s.", why ? ": " : "", why ? why : "");
    text_copy(meter->traffic.hint, sizeof meter->traffic.hint, hint(meter));
}
