/* Counts a device's failed reads, and decides when it is lost. */
#include "poll/device/internal.h"

#include "base/clock.h"

#define PAUSE_BEFORE_RETRY_MS 250

/* A device that the user already sees as lost gets one try, so that it takes little of the line. */
static const struct failure_limits while_lost = {
    .timeouts = 1, .link_down = 1, .no_data = 1, .any = 2};

static const struct failure_limits *limits_for(const struct device_poller *poller)
{
    const struct poll_policy *policy = poller->line->setup.policy;
    if (device_lost(device_poller_device(poller)))
        return &while_lost;
    return poller->liveness.has_replied ? &policy->after_first_reply : &policy->before_first_reply;
}

void liveness_reset_counts(struct device_poller *poller)
{
    poller->liveness.failures = poller->liveness.timeouts = poller->liveness.no_data = 0;
}

/* DEVICE_OK while the failures are within the limits. */
static enum device_state state_after_failure(const struct device_poller *poller,
                                             enum link_result result)
{
    const struct failure_limits *limits = limits_for(poller);
    if (poller->liveness.no_data >= limits->no_data)
        return DEVICE_NO_DATA;
    if (result == LINK_DOWN && poller->liveness.failures >= limits->link_down)
        return DEVICE_OFFLINE;
    if (poller->liveness.timeouts >= limits->timeouts || poller->liveness.failures >= limits->any)
        return result == LINK_NO_DATA ? DEVICE_NO_DATA : DEVICE_SILENT;
    return DEVICE_OK;
}

static void count_failure(struct device_poller *poller, enum link_result result)
{
    struct shared_site *shared = poller->line->setup.shared;
    poller->liveness.failures++;
    poller->liveness.timeouts = result == LINK_TIMEOUT ? poller->liveness.timeouts + 1 : 0;
    poller->liveness.no_data = result == LINK_NO_DATA ? poller->liveness.no_data + 1 : 0;
    enum device_state state = state_after_failure(poller, result);
    if (state != DEVICE_OK) {
        device_poller_lose(poller, state);
        return;
    }
    /* These failures are reported at once. Without a pause, all the tries would be used up in a few
     * milliseconds. */
    bool pause = result == LINK_BUSY || result == LINK_NO_DATA ||
                 (result == LINK_DOWN && poller->liveness.failures > 1);
    struct store *store = shared_lock(shared);
    if (pause && !shared_is_stopping(shared))
        shared_wait(shared, clock_ms() + PAUSE_BEFORE_RETRY_MS);
    poll_line_publish(poller->line, store);
}

enum link_result liveness_read(struct device_poller *poller, struct link_cell *cells, size_t count)
{
    struct poll_line *line = poller->line;
    request_prepare(poller);
    enum link_result result =
        link_read(line->link, poller->config->address, cells, count, &line->error);
    poller->liveness.has_replied |= result == LINK_OK || result == LINK_REFUSED ||
                                    result == LINK_NO_DATA || result == LINK_BUSY;
    line->last_reply_confirmed = false;
    result = poll_line_check_result(line, result);
    if (result == LINK_OK || result == LINK_REFUSED)
        liveness_reset_counts(poller);
    else if (result != LINK_OTHER_MASTER && result != LINK_CANCELLED)
        count_failure(poller, result);
    return result;
}

void liveness_check_alive(struct device_poller *poller, struct address served)
{
    enum link_result result = LINK_TIMEOUT;
    while (!device_poller_is_down(poller) && result != LINK_OK && result != LINK_REFUSED)
        result = liveness_read(poller, &(struct link_cell){.address = served}, 1);
}
