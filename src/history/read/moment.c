#include "history/read/moment.h"

#include "base/clock.h"
#include "base/text.h"
#include "history/read/internal.h"
#include "site/missing.h"
#include "site/trend.h"

#include <stdlib.h>

#define TREND_STEP_SECONDS (TREND_STEP_MS / 1000)
#define TREND_SECONDS ((time_t)(TREND_SAMPLES - 1) * TREND_STEP_SECONDS)
#define RECORDER_LAG_SECONDS 3 /* how far a running recorder can be behind the present */
#define TIME_FORMAT "%Y-%m-%d %H:%M:%S"

/* Adds the latest moment to the steps that it lasts for. The list is indexed as the state's units
 * are. As in a live trend, a step keeps the last value that it had. */
static void add_to_trends(const struct replay *replay, struct past_trends *trends)
{
    const struct played_state *state = replay_state(replay);
    int64_t first = build_clock_ms(replay_time(replay)) / TREND_STEP_MS;
    int64_t last = build_clock_ms(replay_holds_until(replay)) / TREND_STEP_MS;
    while (trends->count < state->unit_count)
        trends->items = memory_extend(trends->items, trends->count++, sizeof *trends->items);
    for (size_t u = 0; u < state->unit_count; u++) {
        const struct played_unit *played = &state->units[u];
        struct past_trend *past = &trends->items[u];
        if (!played_has_trend(played))
            continue;
        if (past->kind != played->unit->kind) {
            free(past->trend);
            past->kind = played->unit->kind;
            past->trend = trend_new(past->kind->trend_count, trends->end_ms);
            text_copy(past->unit, sizeof past->unit, played->id);
        }
        double number;
        for (size_t series = 0; series < past->kind->trend_count; series++) {
            bool good = played_trend_value(state, played, series, &number);
            for (int64_t step = first; good && step <= last; step++)
                trend_set(past->trend, series, step, number);
        }
    }
}

/* Plays up to `when`. Sets *reached if that moment was recorded, and leaves the replay at it. */
static bool play_trends(struct replay *replay, time_t when, struct past_trends *trends,
                        bool *reached, struct error *error)
{
    *trends = (struct past_trends){.end_ms = build_clock_ms(when)};
    *reached = false;
    for (enum replay_step step; !*reached && (step = replay_next(replay, error)) != REPLAY_END;) {
        if (step == REPLAY_FAILED)
            return false;
        if (step == REPLAY_MOMENT) {
            add_to_trends(replay, trends);
            *reached = replay_holds_until(replay) == when;
        }
    }
    return true;
}

bool moment_trends(struct history *history, time_t when, struct past_trends *out,
                   struct error *error)
{
    struct replay *replay = replay_open(history, (struct period){when - TREND_SECONDS, when}, NULL);
    bool reached, played = play_trends(replay, when, out, &reached, error);
    replay_close(replay);
    return played;
}

static void date_alarm(struct history *history, struct site *site, const struct alarm *alarm)
{
    time_t began;
    if (history_alarm_beginning(history, site, alarm, site->time, &began))
        backfill_alarm(site, alarm, began);
}

/* Closes the replay, which must end at `when`. */
static bool load(struct history *history, struct replay *replay, time_t when, struct site *snapshot,
                 struct error *error)
{
    struct past_trends trends;
    bool reached;
    char text[32];
    clock_format_local(when, TIME_FORMAT, text, sizeof text);
    bool loaded =
        play_trends(replay, when, &trends, &reached, error) &&
        (reached || error_set(error, "the history is damaged at %s; try another time", text)) &&
        replay_complete_site(replay, when, error) &&
        (replay_site(replay)->device_count ||
         error_set(error, "the history has none of these devices at %s", text));
    if (loaded) {
        site_copy(snapshot, replay_site(replay));
        backfill_trends(snapshot, &trends, snapshot->now_ms);
        for (size_t d = 0; d < snapshot->device_count; d++) {
            for (size_t i = 0; i < snapshot->devices[d].alarm_count; i++)
                date_alarm(history, snapshot, &snapshot->devices[d].alarms[i]);
        }
        for (size_t i = 0; i < snapshot->missing_count; i++)
            date_alarm(history, snapshot, &snapshot->missing[i].alarm);
    }
    past_trends_free(&trends);
    replay_close(replay);
    return loaded;
}

/* `before` and `after` are the nearest recorded parts, and one of them may be NULL. */
static bool fail_unrecorded(time_t when, const struct run *before, const struct run *after,
                            struct error *error)
{
    char asked[32], stop[32], start[32];
    clock_format_local(when, TIME_FORMAT, asked, sizeof asked);
    clock_format_local(before ? before->last : when, TIME_FORMAT, stop, sizeof stop);
    clock_format_local(after ? after->first : when, TIME_FORMAT, start, sizeof start);
    if (before && after)
        return error_set(error, "nothing was recorded at %s: there is a gap from %s to %s", asked,
                         stop, start);
    return error_set(error, "nothing was recorded at %s: the history %s at %s", asked,
                     before ? "ends" : "begins", before ? stop : start);
}

/* Moves *when to a recorded moment, by the rule. */
static bool find_recorded(const struct history *history, const struct run *runs, size_t count,
                          time_t *when, enum seek_rule rule, struct error *error)
{
    size_t next = 0;
    time_t end = latest_run(runs, count).last;
    if (history_is_being_recorded(history) && rule == SEEK_EXACT && *when > end &&
        *when - end <= RECORDER_LAG_SECONDS)
        *when = end;
    struct run *parts = coverage_of(runs, &count);
    while (next < count && parts[next].last < *when)
        next++;
    const struct run *before = next ? &parts[next - 1] : NULL;
    const struct run *after = next < count ? &parts[next] : NULL;
    bool found = after && after->first <= *when;
    if (!found && (rule == SEEK_EARLIER ? before : rule == SEEK_LATER ? after : NULL)) {
        *when = rule == SEEK_EARLIER ? before->last : after->first;
        found = true;
    }
    if (!found)
        fail_unrecorded(*when, before, after, error);
    free(parts);
    return found;
}

/* Plays the part of one run that leads up to `when`. */
static struct replay *replay_run_until(struct history *history, struct run run, time_t when)
{
    run.last = when;
    if (when - run.first > TREND_SECONDS)
        run.first = when - TREND_SECONDS;
    return replay_open_run(history, run);
}

/* If the clock was set back and several runs have the moment, returns one of them: the one with an
 * event then, so that the event can be looked at, or else the first. Otherwise the id is 0. */
static struct run choose_among_runs(struct history *history, const struct run *runs, size_t count,
                                    time_t when)
{
    struct run chosen = {0};
    size_t covering = 0;
    int64_t with_event = 0;
    for (size_t i = 0; i < count; i++) {
        if (when < runs[i].first || when > runs[i].last)
            continue;
        if (++covering == 2)
            with_event = history_run_of_event(history, when);
        if (covering == 1 || runs[i].id == with_event)
            chosen = runs[i];
    }
    return covering > 1 ? chosen : (struct run){0};
}

bool moment_at(struct history *history, time_t when, enum seek_rule rule, struct moment *moment,
               struct error *error)
{
    struct run *runs;
    size_t count;
    if (!history_runs(history, &runs, &count, error))
        return false;
    bool found = find_recorded(history, runs, count, &when, rule, error);
    struct run run = found ? choose_among_runs(history, runs, count, when) : (struct run){0};
    free(runs);
    if (!found)
        return false;
    struct replay *replay =
        run.id ? replay_run_until(history, run, when)
               : replay_open(history, (struct period){when - TREND_SECONDS, when}, NULL);
    if (!load(history, replay, when, &moment->site, error))
        return false;
    moment->recorded_twice = run.id != 0;
    return true;
}

bool moment_last(struct history *history, struct moment *moment, struct error *error)
{
    struct run *runs;
    size_t count;
    if (!history_runs(history, &runs, &count, error))
        return false;
    struct run run = latest_run(runs, count);
    free(runs);
    if (!load(history, replay_run_until(history, run, run.last), run.last, &moment->site, error))
        return false;
    moment->recorded_twice = false;
    return true;
}
