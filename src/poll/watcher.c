/* An acknowledgement proves nothing, and neither does one look: a gateway may store a value and
 * then go back to the unit's own. So the status of what was sent is read until it has shown the
 * change for the map's settling time, or the time is up. A lost link does not end the watch: the
 * device may be back in time. */
#include "poll/errand.h"

#include "base/clock.h"
#include "base/text.h"
#include "edit/effect.h"

#define LOOK_EVERY_MS 400

struct look {
    int64_t began_ms, ended_ms;
    bool read;
};

static void ask_for_status(struct errand *errand, const struct review_hook *hook)
{
    for (size_t i = 0; i < errand->edit.count; i++) {
        if (errand_has(errand, &errand->edit.changes[i], OUTCOME_WATCHING))
            change_shows(&errand->edit.changes[i], &errand->poller->site, hook);
    }
}

static bool read_status(struct errand *errand)
{
    for (size_t i = 0; i < errand->edit.count; i++) {
        const struct change *change = &errand->edit.changes[i];
        if (errand_has(errand, change, OUTCOME_WATCHING) && change_is_release(change))
            errand_look_at_release(errand, i);
    }
    return errand_read(errand, ask_for_status) && worker_drain(errand->agent->worker);
}

/* With the lock held, as are the next two. */
static void conclude(struct errand *errand, size_t index, const struct look *look, enum truth shows)
{
    const struct site *site = &errand->poller->site;
    const struct delivery_note *note = &errand->poller->notes[index];
    struct change *change = &errand->edit.changes[index];
    const struct device *second = change_second_gateway(change, site);
    char detail[sizeof change->detail] = "the unit could not be read afterwards";
    enum outcome outcome = shows == TRUTH_YES  ? OUTCOME_CONFIRMED
                           : shows == TRUTH_NO ? OUTCOME_NOT_APPLIED
                                               : OUTCOME_UNKNOWN;
    if (change_is_release(change))
        text_copy(detail, sizeof detail, note->holder.text);
    else if (look->read)
        change_describe_end(change, site, shows, detail, sizeof detail);
    if (shows != TRUTH_UNKNOWN)
        errand_claim(errand, change, false);
    if (note->reverted && shows == TRUTH_NO)
        text_join(detail, sizeof detail, "; ", "it showed for a moment, but did not hold");
    if (second && second->line != errand->agent->device->line) {
        text_join(detail, sizeof detail, "; ",
                  "the units behind the other gateway were not watched");
        outcome = outcome == OUTCOME_CONFIRMED ? OUTCOME_ACCEPTED : outcome;
    }
    if (note->unacknowledged.text[0])
        text_join(detail, sizeof detail, "; ", note->unacknowledged.text);
    change_settle(change, outcome, detail);
}

/* Takes in what a look has shown of one change, and ends it if it is overdue. */
static void follow(struct errand *errand, size_t index, const struct look *look)
{
    struct change *change = &errand->edit.changes[index];
    struct delivery_note *note = &errand->poller->notes[index];
    int settle_ms = change->map->settle_ms;
    enum truth shows = change_is_release(change) ? note->released
                       : look->read              ? change_shows(change, &errand->poller->site, NULL)
                                                 : TRUTH_UNKNOWN;
    if (shows == TRUTH_NO) {
        note->reverted |= note->shown_ms != 0;
        note->shown_ms = 0;
    } else if (shows == TRUTH_YES && !note->shown_ms) {
        note->shown_ms = look->ended_ms;
    }
    change->held =
        shows == TRUTH_YES && (!settle_ms || look->began_ms >= note->shown_ms + settle_ms);
    if (shows != TRUTH_YES &&
        look->began_ms >= note->deadline_ms + (note->shown_ms ? settle_ms : 0))
        conclude(errand, index, look, shows);
}

/* One change may undo another, so a unit's changes are confirmed together, when none is in doubt.
 */
static void follow_unit(struct errand *errand, size_t first, const struct look *look)
{
    struct change *changes = errand->edit.changes;
    size_t end = edit_unit_end(&errand->edit, first);
    bool pending = false;
    for (size_t i = first; i < end; i++) {
        if (errand_has(errand, &changes[i], OUTCOME_WATCHING))
            follow(errand, i, look);
        pending |= change_is_pending(&changes[i]);
    }
    for (size_t i = first; !pending && i < end; i++) {
        if (errand_has(errand, &changes[i], OUTCOME_WATCHING))
            conclude(errand, i, look, TRUTH_YES);
    }
}

static int64_t next_look_ms(const struct errand *errand, const struct look *look)
{
    int64_t next_ms = look->ended_ms + LOOK_EVERY_MS;
    for (size_t i = 0; i < errand->edit.count; i++) {
        const struct change *change = &errand->edit.changes[i];
        const struct delivery_note *note = &errand->poller->notes[i];
        if (!errand_has(errand, change, OUTCOME_WATCHING))
            continue;
        int64_t due_ms =
            note->shown_ms ? note->shown_ms + change->map->settle_ms : note->deadline_ms;
        if (due_ms > look->began_ms && due_ms < next_ms)
            next_ms = due_ms;
    }
    /* In a console, watching many units must leave half of the line's time for alarms. */
    int64_t rested_ms = look->ended_ms + (look->ended_ms - look->began_ms);
    return errand->poller->plan.once || next_ms > rested_ms ? next_ms : rested_ms;
}

void errand_watch(struct errand *errand)
{
    struct look look = {.began_ms = clock_ms()};
    look.read = read_status(errand);
    look.ended_ms = clock_ms();
    if (errand->agent->worker->cancelled)
        return;
    if (errand_must_give_way(errand))
        errand_settle_all(errand, OUTCOME_WATCHING, OUTCOME_UNKNOWN,
                          "another edit was sent before every unit had been watched");
    poller_lock(errand->poller);
    for (size_t first = 0; first < errand->edit.count; first = edit_unit_end(&errand->edit, first))
        follow_unit(errand, first, &look);
    poller_unlock(errand->poller);

    /* Another party may have outranked a write since it was sent. */
    for (size_t i = 0; i < errand->edit.count; i++) {
        const struct change *change = &errand->edit.changes[i];
        if ((errand_has(errand, change, OUTCOME_NOT_APPLIED) ||
             errand_has(errand, change, OUTCOME_UNKNOWN)) &&
            errand->poller->notes[i].entry.id[0])
            errand_check_leftover(errand, i);
    }
    errand->agent->watch_ms = next_look_ms(errand, &look);
}
