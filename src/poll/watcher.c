/* An acknowledgement proves nothing, so the status of what was sent is read until it shows the
 * change or the time is up. A lost link does not end the watch: the device may be back in time. */
#include "poll/errand.h"

#include "base/clock.h"
#include "base/text.h"

#define LOOK_EVERY_MS 400

static void ask_for_status(struct errand *errand, const struct review_hook *hook)
{
    for (size_t i = 0; i < errand->edit.count; i++) {
        if (errand_has(errand, &errand->edit.changes[i], OUTCOME_WATCHING))
            change_shows(&errand->edit.changes[i], &errand->poller->site, hook);
    }
}

/* With the lock held. */
static void conclude(struct errand *errand, size_t index, enum truth shows)
{
    struct change *change = &errand->edit.changes[index];
    char detail[sizeof change->detail] = "the unit could not be read afterwards";
    if (shows != TRUTH_UNKNOWN) {
        change_describe_end(change, &errand->poller->site, shows == TRUTH_YES, detail,
                            sizeof detail);
        errand_claim(errand, change, false);
    }
    if (!errand->poller->notes[index].acknowledged)
        text_join(detail, sizeof detail, "; ", "no acknowledgement came");
    change_settle(change,
                  shows == TRUTH_YES  ? OUTCOME_CONFIRMED
                  : shows == TRUTH_NO ? OUTCOME_NOT_APPLIED
                                      : OUTCOME_UNKNOWN,
                  detail);
}

void errand_watch(struct errand *errand)
{
    struct poller *poller = errand->poller;
    int64_t asked_ms = clock_ms();
    bool read = errand_read(errand, ask_for_status);
    int64_t now_ms = clock_ms(), next_ms = now_ms + LOOK_EVERY_MS;
    poller_lock(poller);
    for (size_t i = 0; !errand->agent->worker->cancelled && i < errand->edit.count; i++) {
        const struct change *change = &errand->edit.changes[i];
        if (!errand_has(errand, change, OUTCOME_WATCHING))
            continue;
        int64_t deadline_ms = poller->notes[i].deadline_ms;
        enum truth shows = read ? change_shows(change, &poller->site, NULL) : TRUTH_UNKNOWN;
        if (shows == TRUTH_YES || asked_ms >= deadline_ms)
            conclude(errand, i, shows);
        else if (deadline_ms < next_ms)
            next_ms = deadline_ms;
    }
    poller_unlock(poller);

    /* Watching many units must leave half of the line's time for alarms. */
    int64_t rested_ms = now_ms + (now_ms - asked_ms);
    errand->agent->watch_ms = next_ms > rested_ms ? next_ms : rested_ms;
}
