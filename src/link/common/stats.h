/* Keeps a link's `struct traffic` and its trace file. Private to src/link; the link's thread only.
 *
 * Transports report frames, and link.c reports how each call ended. */
#ifndef LINK_COMMON_STATS_H
#define LINK_COMMON_STATS_H

#include "base/traffic.h"
#include "link/common/types.h"

#define METER_HISTORY 16

enum heard {
    HEARD_REPLY,   /* the answer to the last request */
    HEARD_REFUSAL, /* the same, but an exception, error, reject or abort */
    HEARD_NOTHING, /* a timeout */
    HEARD_DAMAGE,  /* noise, or a malformed frame */
    HEARD_STRAY,   /* a sound frame that is late, doubled or someone else's */
    HEARD_ECHO,    /* our own request, handed back by the adapter */
};

struct meter {
    struct traffic traffic;
    const struct link_options *options;
    int64_t sent_us;                         /* when the last request left */
    int64_t ended_us;                        /* when the last call ended */
    enum link_result history[METER_HISTORY]; /* of calls, the latest first */
    char no_data[160];                       /* the hint for the device that last had none */
    const char *sharing;                     /* the transport's hint about other masters, or NULL */
};

/* The words describe the frame: "#1 read holding 102-225". */
void meter_sent(struct meter *meter, const uint8_t *bytes, size_t size, const char *format, ...)
    PRINTF_LIKE(4, 5);
void meter_heard(struct meter *meter, enum heard what, const uint8_t *bytes, size_t size,
                 const char *format, ...) PRINTF_LIKE(5, 6);

/* Updates the load and the hint after a read or write that began at `began_us`. */
void meter_ended(struct meter *meter, int64_t began_us, enum link_result result);

#endif
