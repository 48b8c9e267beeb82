/* The whole site at one recorded moment, and the trends that lead up to one. The thread that
 * uses the history calls these functions. */
#ifndef HISTORY_READ_MOMENT_H
#define HISTORY_READ_MOMENT_H

#include "history/read/history.h"
#include "site/store/backfill.h"

/* Start from a zeroed struct, and free the site with site_free(). */
struct moment {
    struct site site;
    bool recorded_twice; /* the clock was set back, and another recording has the same time */
};

/* Gives the site as source_seek() describes it. After a failure `moment` is unchanged. */
bool moment_at(struct history *history, time_t when, enum seek_rule rule, struct moment *moment,
               struct error *error);

/* The same for the last thing that was recorded, whatever the clock said then. */
bool moment_last(struct history *history, struct moment *moment, struct error *error);

/* Gives every unit's trend up to `when`, which need not have been recorded itself. The caller frees
 * the result with past_trends_free(), even after a failure. */
bool moment_trends(struct history *history, time_t when, struct past_trends *out,
                   struct error *error);

#endif
