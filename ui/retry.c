#include "ui/retry.h"

#include "base/clock.h"
#include "ui/term/layout.h"

#define FIRST_PAUSE_MS 250
#define LONGEST_PAUSE_MS 4000

/* A query to a hung owner blocks the console until it times out. */
#define SLOW_FAILURE_MS 1000
#define PAUSE_AFTER_SLOW_FAILURE_MS 6000

bool retry_begin(struct retry *retry)
{
    retry->started_ms = clock_ms();
    return retry->started_ms >= retry->next_ms;
}

bool retry_end(struct retry *retry, bool succeeded)
{
    int64_t now = clock_ms();
    if (succeeded)
        retry->pause_ms = 0;
    else if (now - retry->started_ms >= SLOW_FAILURE_MS)
        retry->pause_ms = PAUSE_AFTER_SLOW_FAILURE_MS;
    else
        retry->pause_ms = layout_clamp(2 * retry->pause_ms, FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    retry->next_ms = now + retry->pause_ms;
    return succeeded;
}
