/* The source that has a past (source/past.h). It shows a live source, or any moment of a history.
 * To the live snapshots it adds what the history knows better: the trends from before the polling
 * began, and when each alarm really began. */
#ifndef HISTORY_READ_TIMELINE_H
#define HISTORY_READ_TIMELINE_H

#include "history/read/history.h"

/* Takes over the live source, and borrows a history that reads from it or from a file. A file
 * gives the source a past even if nobody records its lines, but then adds nothing to the live
 * snapshots, because it may have ended long ago. The caller ends the result with source_close(). */
struct source *timeline_open_live(struct source *live, struct history *history);

/* A source with no present, which shows the history's last record until it is told to seek. Returns
 * NULL with an error if that record cannot be read. With `at`, it starts at that moment. */
struct source *timeline_open_recorded(struct history *history, const time_t *at,
                                      struct error *error);

#endif
