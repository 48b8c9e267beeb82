/* The whole site at one recorded moment, and the trends that lead up to one. The thread that
 * uses the history calls these functions. */
#ifndef HISTORY_READ_MOMENT_H
#define HISTORY_READ_MOMENT_H

#include "history/read/history.h"
#include "site/store/backfill.h"

/* Makes `snapshot` (zeroed, or an earlier snapshot) the site as source_seek() describes it. After a
 * failure it is unchanged. */
bool moment_at(struct history *history, time_t when, enum seek_rule rule, struct site *snapshot,
               struct error *error);

/* The same for the last thing that was recorded, whatever the clock said then. */
bool moment_last(struct history *history, struct site *snapshot, struct error *error);

/* Gives every unit's trend up to `when`, which need not have been recorded itself. The caller frees
 * the result with past_trends_free(), even after a failure. */
bool moment_trends(struct history *history, time_t when, struct past_trends *out,
                   struct error *error);

#endif
