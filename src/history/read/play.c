#include "history/read/play.h"

#include "history/read/internal.h"

#include <stdlib.h>

static bool is_wanted(const void *context, const struct unit_type *type, const struct point *point)
{
    const struct past_listener *listener = context;
    return listener->needs(type, point);
}

/* Leaves the player without a replay if nothing has been recorded. */
static bool start(struct player *player, struct history *history, struct period period,
                  struct error *error)
{
    struct run *runs;
    size_t count;
    player_free(player);
    if (!history_runs_if_any(history, &runs, &count, error))
        return false;
    if (!runs)
        return true;
    player->replay = replay_open_runs(history, period, runs, count);
    player->recorded_until = latest_run(runs, count).last;
    if (player->listener.needs)
        replay_choose_points(player->replay, is_wanted, &player->listener);
    free(runs);
    return true;
}

static bool play_all(struct replay *replay, const struct past_listener *listener,
                     struct error *error)
{
    size_t damaged = replay_damaged_intervals(replay);
    enum replay_step step = replay_next(replay, error);
    /* The previous period can have ended just before the damage, and so without a gap. */
    if ((step == REPLAY_MOMENT || step == REPLAY_END) && replay_damaged_intervals(replay) > damaged)
        listener->gap(listener->context);
    for (bool first = true; step == REPLAY_MOMENT || step == REPLAY_GAP; first = false) {
        if (step == REPLAY_GAP) {
            listener->gap(listener->context);
        } else {
            struct site_moment moment = replay_moment(replay);
            moment.renewed |= first;
            listener->moment(listener->context, &moment);
        }
        step = replay_next(replay, error);
    }
    return step == REPLAY_END;
}

bool player_play(struct player *player, struct history *history, struct period period,
                 const struct past_listener *listener, struct error *error)
{
    if (period.to < period.from)
        return true;
    bool follows = player->replay && listener->needs == player->listener.needs &&
                   period.from == player->next && period.to < player->recorded_until;
    player->listener = *listener;
    if (follows)
        replay_extend(player->replay, period.to);
    else if (!start(player, history, period, error))
        return false;
    bool played = !player->replay || play_all(player->replay, listener, error);
    /* Near the end of the record no long period can follow, so the memory is given back. */
    if (played && period.to < player->recorded_until - INTERVAL_SECONDS)
        player->next = period.to + 1;
    else
        player_free(player);
    return played;
}

void player_free(struct player *player)
{
    if (player->replay)
        replay_close(player->replay);
    player->replay = NULL;
}
