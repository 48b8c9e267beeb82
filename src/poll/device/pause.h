/* When an unattended line tries again after another master was heard: after a minute, and after
 * twice as long each time that it happens again soon, up to an hour. The line must be quiet for the
 * second half of the wait. Plain data, for one thread. */
#ifndef POLL_DEVICE_PAUSE_H
#define POLL_DEVICE_PAUSE_H

#include <stdint.h>

/* Start from a zeroed struct. */
struct line_pause {
    int64_t wait_ms, ends_ms;
    enum pause_step {
        PAUSE_NOTHING,
        PAUSE_FORGET, /* forget what has been heard so far */
        PAUSE_END,
    } next;
};

void pause_begin(struct line_pause *pause, int64_t now_ms);

/* Returns each step once, when it is due. */
enum pause_step pause_take_step(struct line_pause *pause, int64_t now_ms);

#endif
