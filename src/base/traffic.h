/* The statistics and the most recent frames of a line. A link fills in the struct, and the
 * console's line view shows a copy. The struct holds no pointers, so a copy can be passed to
 * another thread. */
#ifndef BASE_TRAFFIC_H
#define BASE_TRAFFIC_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define TRAFFIC_FRAMES 32
#define TRAFFIC_FRAME_BYTES 24

struct traffic_frame {
    time_t time;
    bool sent;     /* true if vrftop sent the frame */
    bool bad;      /* a timeout, a refusal, noise, or a frame that was dropped */
    uint16_t size; /* the size of the whole frame; 0 for a timeout */
    uint8_t bytes[TRAFFIC_FRAME_BYTES]; /* the first bytes of the frame */
    char words[80];                     /* a description: "#1 read holding 102-225" */
};

struct traffic {
    uint64_t requests;
    uint64_t replies; /* well-formed replies, including refusals */
    uint64_t timeouts;
    uint64_t damaged;    /* CRC errors and malformed frames */
    uint64_t exceptions; /* refusals of any sort */
    uint64_t strays;     /* dropped replies: late, duplicated, or from another address */
    double latency_ms;   /* from request to reply, smoothed */
    double load;         /* the recent share of time spent on answered requests, from 0 to 1 */
    char settings[32];   /* "9600 8N1", "Modbus TCP" */
    char hint[160];      /* the likely cause of recent errors; empty when all is well */

    /* Frame n, counted from 0, is frames[n % TRAFFIC_FRAMES]. */
    uint64_t frame_count;
    struct traffic_frame frames[TRAFFIC_FRAMES];
};

#endif
