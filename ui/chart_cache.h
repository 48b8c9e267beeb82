/* Keeps what the history says about the unit that is charted, so that a redraw needs no query. The
 * cache owns no memory. Main thread only. */
#ifndef UI_CHART_CACHE_H
#define UI_CHART_CACHE_H

#include "ui/model/chart_data.h"
#include "ui/model/unit_key.h"
#include "ui/retry.h"

/* What a query asked for. A zeroed struct matches no chart. */
struct chart_query {
    char unit[SITE_ID_SIZE];
    struct period period;
    size_t columns;
    bool live;
};

/* Start from a zeroed struct. */
struct chart_cache {
    struct chart_data data;
    struct chart_query means_query, marks_query;
    struct retry means_retry, marks_retry;
};

/* Makes cache->data fit a chart of the unit. A chart of a live site is read again when time has
 * moved on by a column, but at most once a minute. Only the marks of the last hour are read sooner,
 * when the unit has a new event. Returns true if the marks were read again. */
bool chart_cache_update(struct chart_cache *cache, struct source *source,
                        struct located_unit located, size_t columns);

/* Adds marks for the unit's changes in a journal. The writes of vrftop itself make no events. */
void chart_cache_mark_journal(struct chart_cache *cache, struct located_unit located,
                              const struct journal *journal);

/* Has the marks read again at the next update. */
void chart_cache_expire_marks(struct chart_cache *cache);

#endif
