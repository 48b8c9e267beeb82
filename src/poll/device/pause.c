#include "poll/device/pause.h"

#define FIRST_WAIT_MS 60000
#define LONGEST_WAIT_MS 3600000
#define SOON_MS 600000

void pause_begin(struct line_pause *pause, int64_t now_ms)
{
    if (!pause->wait_ms || now_ms - pause->ends_ms > SOON_MS)
        pause->wait_ms = FIRST_WAIT_MS;
    else
        pause->wait_ms =
            2 * pause->wait_ms < LONGEST_WAIT_MS ? 2 * pause->wait_ms : LONGEST_WAIT_MS;
    pause->ends_ms = now_ms + pause->wait_ms;
    pause->next = PAUSE_FORGET;
}

enum pause_step pause_take_step(struct line_pause *pause, int64_t now_ms)
{
    enum pause_step step = pause->next;
    if (now_ms < pause->ends_ms - (step == PAUSE_FORGET ? pause->wait_ms / 2 : 0))
        return PAUSE_NOTHING;
    pause->next = step == PAUSE_FORGET ? PAUSE_END : PAUSE_NOTHING;
    return step;
}
