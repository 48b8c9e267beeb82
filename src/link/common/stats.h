/* Maintains a link's `struct traffic` (counters, latest frames and a troubleshooting hint), and
 * writes the trace file. The transports report each frame, and link.c reports how each call ended.
 *
 * It is private to src/link. Only the link's thread may call these functions. */
#ifndef LINK_COMMON_STATS_H
#define LINK_COMMON_STATS_H

#include "base/traffic.h"
#include "link/common/types.h"

#define STATS_RECENT_CALLS 16

enum received_kind {
    RECEIVED_REPLY,   /* the reply to the last request */
    RECEIVED_REFUSAL, /* that reply, when it is an exception, error, reject or abort */
    RECEIVED_NOTHING, /* a timeout */
    RECEIVED_DAMAGED, /* noise, or a malformed frame */
    RECEIVED_STRAY,   /* a valid frame that is late, a duplicate, or not meant for us */
    RECEIVED_ECHO,    /* our own request, echoed by the adapter */
};

struct link_stats {
    struct traffic traffic;
    const struct link_options *options;
    int64_t sent_us;                                     /* when the last request was sent */
    int64_t ended_us;                                    /* when the last call ended */
    enum link_result recent_results[STATS_RECENT_CALLS]; /* the latest call first */
    char no_data_text[160];        /* the hint to show for the latest LINK_NO_DATA */
    const char *other_master_hint; /* set by the transport; NULL if there is none */
};

/* These record one frame. `format` gives its description, such as "#1 read holding 102-225". */
void stats_record_sent(struct link_stats *stats, const uint8_t *bytes, size_t size,
                       const char *format, ...) PRINTF_LIKE(4, 5);
void stats_record_received(struct link_stats *stats, enum received_kind kind, const uint8_t *bytes,
                           size_t size, const char *format, ...) PRINTF_LIKE(5, 6);

/* Updates the load and the hint after a call that began at `start_us`. */
void stats_record_call(struct link_stats *stats, int64_t start_us, enum link_result result);

#endif
