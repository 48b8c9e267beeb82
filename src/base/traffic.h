/* What has happened on a line: a link fills this in, and the console's line view shows a copy.
 * Plain data with no pointers. */
#ifndef BASE_TRAFFIC_H
#define BASE_TRAFFIC_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define TRAFFIC_FRAMES 32
#define TRAFFIC_FRAME_BYTES 24

struct traffic_frame {
    time_t time;
    bool sent;     /* by us */
    bool bad;      /* a timeout, a refusal, noise, or a frame that was dropped */
    uint16_t size; /* of the whole frame; 0 for a timeout */
    uint8_t bytes[TRAFFIC_FRAME_BYTES]; /* its beginning */
    char words[80];                     /* "#1 read holding 102-225" */
};

struct traffic {
    uint64_t requests;
    uint64_t replies; /* sound ones, refusals included */
    uint64_t timeouts;
    uint64_t damaged;    /* CRC errors and malformed frames */
    uint64_t exceptions; /* refusals of any sort */
    uint64_t strays;     /* late, doubled, or from another address; dropped */
    double latency_ms;   /* from request to reply, smoothed */
    double load;         /* the recent share of time spent on requests that drew a reply, 0 to 1 */
    char settings[32];   /* "9600 8N1", "Modbus TCP" */
    char hint[160];      /* what the recent pattern suggests; empty when all is well */

    /* Frame n, counted from 0, is frames[n % TRAFFIC_FRAMES]. */
    uint64_t frame_count;
    struct traffic_frame frames[TRAFFIC_FRAMES];
};

#endif
