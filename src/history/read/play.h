/* Shows a period of a history to a listener. The thread that uses the history calls it. */
#ifndef HISTORY_READ_PLAY_H
#define HISTORY_READ_PLAY_H

#include "history/read/history.h"

/* Keeps a replay from one period to the next, because starting one costs as much as playing several
 * hours. Start from a zeroed struct, and end with player_free(). */
struct player {
    struct replay *replay; /* NULL if none is kept */
    struct past_listener listener;
    time_t next, recorded_until; /* the part of the record that the replay has yet to play */
};

/* As source_replay() in source/past.h. */
bool player_play(struct player *player, struct history *history, struct period period,
                 const struct past_listener *listener, struct error *error);
void player_free(struct player *player);

#endif
