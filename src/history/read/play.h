/* Shows a period of a history to a listener. The thread that uses the history calls it. */
#ifndef HISTORY_READ_PLAY_H
#define HISTORY_READ_PLAY_H

#include "history/read/history.h"

/* As source_replay() in source/past.h. */
bool history_play(struct history *history, struct period period,
                  const struct past_listener *listener, struct error *error);

#endif
