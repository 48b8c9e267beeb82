/* The functions that this folder's files share. Private to src/history/read. */
#ifndef HISTORY_READ_INTERNAL_H
#define HISTORY_READ_INTERNAL_H

#include "history/file/block.h"
#include "history/file/query.h"
#include "history/read/replay.h"
#include "site/store/store.h"

/* history.c */

const struct history_options *history_options_of(const struct history *history);

bool history_is_being_recorded(const struct history *history);

/* The runs, in the order of recording. The caller frees the array. */
bool history_runs_if_any(struct history *history, struct run **runs, size_t *count,
                         struct error *error);

/* The same, but fails if there is none. */
bool history_runs(struct history *history, struct run **runs, size_t *count, struct error *error);
struct run latest_run(const struct run *runs, size_t count);

/* The dictionary. A unit's id is given with the reader's own prefix, and is NULL if the word is a
 * key or the reader does not show the unit's device. */
struct history_words {
    const char **keys, **units; /* both by number */
    size_t count;
};

bool history_words(struct history *history, struct arena *arena, struct history_words *out,
                   struct error *error);

/* The prefix that the reader uses for a recorded one; NULL if it does not show that device. */
const char *history_own_prefix(struct history *history, const char *recorded);

/* Gives the rows of a QUERY_BLOCKS, which last until the next query. With no units, it gives all.
 */
bool history_blocks(struct history *history, int64_t run, int64_t interval, const uint32_t *units,
                    size_t unit_count, struct byte_reader *rows, struct error *error);

/* If the alarm is recorded as open at `when`, gives the time at which it began. */
bool history_alarm_beginning(struct history *history, const struct site *site,
                             const struct alarm *alarm, time_t when, time_t *began);

/* The run of the last event that has this time; 0 if there is none. */
int64_t history_run_of_event(struct history *history, time_t time);

/* coverage.c */

/* Reduces runs to the parts that are shown, in order of time. Where the clock was set back and runs
 * overlap, that is the one recorded first. The caller frees the result. */
struct run *coverage_of(const struct run *runs, size_t *count);

/* state.c: the last sample of every series, and the site that they make up. */

struct played_series {
    size_t unit; /* an index in the state's units */
    const char *key;
    enum sample_state state;
    uint32_t number;
    char *text;
    const struct point *point; /* in the site; NULL if the site has no place for the series */
    bool left_out;             /* it is not needed, so it stays unknown */
};

struct played_unit {
    const char *id; /* the full id */
    size_t *series; /* indexes in the state's series */
    size_t series_count, last_found;
    const struct device *device; /* in the site; both are NULL while the unit is absent */
    const struct unit *unit;
};

/* Start from a zeroed struct. */
struct played_state {
    struct played_unit *units; /* by dictionary number */
    size_t unit_count;
    struct played_series *series;
    size_t series_count;
    struct store *store;
    bool outdated; /* the site must be built again, because its devices or units have changed */
};

/* Returns the index of a series, and adds it if it is new. The texts must outlive the state. */
size_t state_series(struct played_state *state, uint32_t unit, const char *id, const char *key);

/* The unit's series with this key, if its sample is known; otherwise NULL. */
const struct played_series *state_find(const struct played_state *state,
                                       const struct played_unit *unit, const char *key);

/* Takes a series' next sample, and puts it in the site unless that is outdated. Returns whether
 * it differs from the last. */
bool state_put(struct played_state *state, size_t index, const struct sample *sample);

/* Puts a series' sample in the site. */
void state_restore(struct played_state *state, const struct played_series *series);

/* Makes every series unknown. */
void state_forget(struct played_state *state);
void state_free(struct played_state *state);

/* Whether the unit is present, and of a kind that has trend series. */
bool played_has_trend(const struct played_unit *played);

/* Gives the value of one of those series, if it is good. */
bool played_trend_value(const struct played_state *state, const struct played_unit *played,
                        size_t series, double *number);

/* needs.c: which series a replay must play. */

typedef bool point_test(const void *context, const struct unit_type *type,
                        const struct point *point);

/* Set `wants` and its context in a zeroed struct. Without `wants`, every series is needed. */
struct needs {
    point_test *wants;
    const void *context;
    struct map_needs *maps;
    size_t map_count;
};

/* After the site is built: leaves out each series that is not needed, and takes back each that is.
 * Returns whether any was taken back. Its samples are then missing from the state. */
bool needs_apply(struct needs *needs, struct played_state *state);
void needs_free(struct needs *needs);

/* build.c */

struct build_request {
    time_t time;
    bool imported;
    bool with_alarms;
};

/* Makes the state's site anew from its series. */
bool build_site(struct played_state *state, struct history *history, struct build_request request,
                struct error *error);

/* A past site's clock_ms(), so that its trends line up with the wall clock. */
int64_t build_clock_ms(time_t time);

/* replay.c */

/* Like replay_open() for all units, but plays only this run, whether or not another hides it. */
struct replay *replay_open_run(struct history *history, struct run run);

/* Like replay_open() for all units, with the runs that the caller has read. There must be one. */
struct replay *replay_open_runs(struct history *history, struct period period,
                                const struct run *runs, size_t count);

/* Before the first step: plays only the wanted points, and what their values and their quality
 * depend on. The others may be unread. */
void replay_choose_points(struct replay *replay, point_test *wants, const void *context);

/* After REPLAY_END: goes on with the period that follows, up to `to`. It still plays only what had
 * been recorded when it started. */
void replay_extend(struct replay *replay, time_t to);

/* The latest moment, with what has changed since the one before. Valid until the next step. */
struct site_moment replay_moment(const struct replay *replay);

/* The last second for which the latest moment's site holds without a change. */
time_t replay_holds_until(const struct replay *replay);
const struct played_state *replay_state(const struct replay *replay);

/* After a moment: makes the site complete, with its alarms, as it is at `time`. */
bool replay_complete_site(struct replay *replay, time_t time, struct error *error);

#endif
