/* Plays a history back: it shows the site at each moment at which anything was recorded, in order
 * of time. The values are decoded with today's maps, by the same code as live ones. Its memory does
 * not grow with the length of the period. The thread that uses the history uses its replays. */
#ifndef HISTORY_READ_REPLAY_H
#define HISTORY_READ_REPLAY_H

#include "history/read/history.h"

struct replay;

/* `units` has the full ids of the units to play, and ends in NULL; NULL plays all. The units that
 * their values depend on are played too. The caller ends the replay with replay_close(). */
struct replay *replay_open(struct history *history, struct period period, const char *const *units);
void replay_close(struct replay *replay);

enum replay_step {
    /* The site is at a new moment. The first moment is the start of the period, if that was
     * recorded. */
    REPLAY_MOMENT,
    /* Recording has stopped after replay_time(). Nothing is known from then until the next moment.
     * The last step before REPLAY_END is a gap, unless recording went on beyond the period. */
    REPLAY_GAP,
    REPLAY_END,
    REPLAY_FAILED,
};

enum replay_step replay_next(struct replay *replay, struct error *error);

time_t replay_time(const struct replay *replay);

/* The site at the latest moment. It has units and values, but no alarms or trends. It and all that
 * it points to are valid until the next step. */
const struct site *replay_site(const struct replay *replay);

/* The points that have a sample at the latest moment, whether or not their value has changed. A
 * value can also change without a sample of its own, as when its unit leaves or loses contact. */
const struct site_sample *replay_samples(struct replay *replay, size_t *count);

/* How many intervals of two hours have been played as gaps, because they are damaged. */
size_t replay_damaged_intervals(const struct replay *replay);

#endif
