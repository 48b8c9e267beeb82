#include "history/read/play.h"

#include "history/read/internal.h"

#include <stdlib.h>

static bool is_wanted(const void *context, const struct unit_type *type, const struct point *point)
{
    const struct past_listener *listener = context;
    return listener->needs(type, point);
}

static bool play_all(struct replay *replay, const struct past_listener *listener,
                     struct error *error)
{
    enum replay_step step = replay_next(replay, error);
    /* The listener's previous period can have ended just before the damage, and so without a gap.
     */
    if (step != REPLAY_FAILED && replay_damaged_intervals(replay))
        listener->gap(listener->context);
    for (; step == REPLAY_MOMENT || step == REPLAY_GAP; step = replay_next(replay, error)) {
        if (step == REPLAY_GAP) {
            listener->gap(listener->context);
        } else {
            struct site_moment moment = replay_moment(replay);
            listener->moment(listener->context, &moment);
        }
    }
    return step == REPLAY_END;
}

bool history_play(struct history *history, struct period period,
                  const struct past_listener *listener, struct error *error)
{
    struct run *runs;
    size_t count;
    if (!history_runs_if_any(history, &runs, &count, error))
        return false;
    if (!runs)
        return true;
    struct replay *replay = replay_open_runs(history, period, runs, count);
    free(runs);
    if (listener->needs)
        replay_choose_points(replay, is_wanted, listener);
    bool played = play_all(replay, listener, error);
    replay_close(replay);
    return played;
}
