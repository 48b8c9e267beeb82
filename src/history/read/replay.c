#include "history/read/internal.h"

#include "site/unit_id.h"

#include <stdlib.h>
#include <string.h>

struct site_samples {
    struct site_sample *items;
    size_t count, capacity;
};

struct replay {
    struct history *history;
    struct period period;
    const char *const *units;
    struct needs needs;
    struct block_codec *codec;
    struct arena arena;

    bool started;
    struct run *parts; /* what is left to play, in order of time; the first is being played */
    size_t part_count, part_index;
    struct history_words words;
    uint32_t *wanted; /* the numbers of the units to play; none for all */
    size_t wanted_count;
    size_t damaged_count;

    bool playing; /* the state is that of the part, at `time` */
    time_t time;
    struct sample_list loaded; /* one interval, by time; each `key` is a series of the state */
    size_t first, next; /* the first of those that the latest moment played, and the first left */
    struct played_state state;
    bool renewed;                /* the site was built for the latest moment */
    struct site_samples changes; /* of the latest moment, unless the site was built */
    struct site_samples samples; /* see replay_samples() */
};

struct replay *replay_open(struct history *history, struct period period, const char *const *units)
{
    struct replay *replay = memory_new(1, sizeof *replay);
    *replay = (struct replay){
        .history = history, .period = period, .units = units, .codec = block_codec_new()};
    return replay;
}

struct replay *replay_open_runs(struct history *history, struct period period,
                                const struct run *runs, size_t count)
{
    struct replay *replay = replay_open(history, period, NULL);
    replay->parts = coverage_of(runs, &count);
    replay->part_count = count;
    return replay;
}

struct replay *replay_open_run(struct history *history, struct run run)
{
    return replay_open_runs(history, (struct period){run.first, run.last}, &run, 1);
}

void replay_choose_points(struct replay *replay, point_test *wants, const void *context)
{
    replay->needs = (struct needs){.wants = wants, .context = context};
}

void replay_extend(struct replay *replay, time_t to)
{
    replay->period = (struct period){replay->period.to + 1, to};
}

void replay_close(struct replay *replay)
{
    state_free(&replay->state);
    sample_list_free(&replay->loaded);
    block_codec_free(replay->codec);
    arena_free(&replay->arena);
    free(replay->parts);
    free(replay->wanted);
    needs_free(&replay->needs);
    free(replay->changes.items);
    free(replay->samples.items);
    free(replay);
}

/* A unit's values can depend on its parent and on the lone units of its device. */
static bool is_needed_for(const char *id, const char *chosen)
{
    struct unit_id unit, child;
    if (strcmp(id, chosen) == 0)
        return true;
    return unit_id_parse(id, &unit) && unit_id_parse(chosen, &child) &&
           strcmp(unit.device, child.device) == 0 &&
           (unit.number < 0 || (child.inner >= 0 && unit.inner < 0 && unit.number == child.number));
}

/* Every device is played, so that the site has the same devices whichever units are chosen. */
static bool load_words(struct replay *replay, struct error *error)
{
    if (!history_words(replay->history, &replay->arena, &replay->words, error))
        return false;
    free(replay->wanted);
    replay->wanted = memory_new(replay->words.count, sizeof *replay->wanted);
    replay->wanted_count = 0;
    for (uint32_t i = 0; replay->units && i < replay->words.count; i++) {
        const char *id = replay->words.units[i];
        bool needed = id && strstr(id, DEVICE_UNIT);
        for (const char *const *chosen = replay->units; id && *chosen; chosen++)
            needed = needed || is_needed_for(id, *chosen);
        if (needed)
            replay->wanted[replay->wanted_count++] = i;
    }
    return true;
}

/* The runs are read before the words, so the words cover all that the runs had by then. */
static bool start(struct replay *replay, struct error *error)
{
    replay->started = true;
    if (!replay->parts) {
        struct run *runs;
        size_t count;
        if (!history_runs(replay->history, &runs, &count, error))
            return false;
        replay->parts = coverage_of(runs, &count);
        replay->part_count = count;
        free(runs);
    }
    return load_words(replay, error);
}

struct block_owner {
    struct replay *replay;
    uint32_t unit;
};

/* Gives samples their series in place of their key. A key that is not in the dictionary was first
 * recorded after the replay started, and is left out. */
static bool choose_series(void *context, uint32_t *key)
{
    const struct block_owner *owner = context;
    const struct history_words *words = &owner->replay->words;
    struct played_state *state = &owner->replay->state;
    if (*key >= words->count)
        return false;
    *key = (uint32_t)state_series(state, owner->unit, words->units[owner->unit], words->keys[*key]);
    return !state->series[*key].left_out;
}

/* Sets *whole unless a block is damaged, or there is none. */
static bool load_interval(struct replay *replay, time_t time, bool *whole, struct error *error)
{
    struct byte_reader rows;
    if (!history_blocks(replay->history, replay->parts[replay->part_index].id, interval_of(time),
                        replay->wanted, replay->wanted_count, &rows, error))
        return false;
    sample_list_clear(&replay->loaded);
    replay->first = replay->next = 0;
    for (*whole = rows.left > 0; *whole && rows.left;) {
        uint32_t unit = (uint32_t)bytes_get_unsigned(&rows, UINT32_MAX);
        size_t size = (size_t)bytes_get_unsigned(&rows, HISTORY_REPLY_MAX);
        struct series_choice choice = {choose_series, &(struct block_owner){replay, unit}};
        *whole = !rows.failed && size <= rows.left;
        if (*whole && unit < replay->words.count && replay->words.units[unit])
            *whole = block_decode(replay->codec, rows.data, size, &choice, &replay->loaded);
        if (*whole)
            rows = (struct byte_reader){rows.data + size, rows.left - size, false};
    }
    sample_list_sort_by_time(&replay->loaded);
    return true;
}

static time_t time_of(const struct replay *replay, const struct timed_sample *sample)
{
    return interval_start(interval_of(replay->time)) + sample->second;
}

static void add_sample(struct site_samples *list, const struct played_state *state,
                       const struct played_series *series)
{
    const struct played_unit *unit = &state->units[series->unit];
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        list->items = memory_resize(list->items, list->capacity, sizeof *list->items);
    }
    list->items[list->count++] = (struct site_sample){unit->device, unit->unit, series->point};
}

static bool build(struct replay *replay, time_t time, bool with_alarms, struct error *error)
{
    struct build_request request = {time, replay->parts[replay->part_index].imported, with_alarms};
    return build_site(&replay->state, replay->history, request, error);
}

/* Plays the loaded samples up to `time`, which is in their interval. */
static void put_samples(struct replay *replay, time_t time)
{
    const struct sample_list *loaded = &replay->loaded;
    struct played_state *state = &replay->state;
    time_t second = time - interval_start(interval_of(time));
    size_t next = replay->first = replay->next;
    replay->changes.count = 0;
    for (; next < loaded->count && loaded->items[next].second <= second; next++) {
        const struct timed_sample *sample = &loaded->items[next];
        const struct played_series *series = &state->series[sample->key];
        if (!series->left_out && state_put(state, sample->key, &sample->sample) && series->point)
            add_sample(&replay->changes, state, series);
    }
    replay->next = next;
}

/* A series that was left out can be needed in a new site, as when a unit changes its kind. Its
 * value is then found by playing the interval again. */
static bool renew_site(struct replay *replay, time_t time, struct error *error)
{
    while (build(replay, time, false, error)) {
        bool whole;
        replay->changes.count = 0;
        if (!needs_apply(&replay->needs, &replay->state))
            return true;
        if (!load_interval(replay, time, &whole, error))
            return false;
        if (!whole)
            return error_set(error, "the history cannot be read: it is damaged");
        put_samples(replay, time);
    }
    return false;
}

static enum replay_step play_until(struct replay *replay, time_t time, struct error *error)
{
    replay->time = time;
    replay->playing = true;
    put_samples(replay, time);
    replay->renewed = replay->state.outdated;
    if (replay->renewed && !renew_site(replay, time, error))
        return REPLAY_FAILED;
    store_set_clock(replay->state.store, build_clock_ms(time), time);
    return REPLAY_MOMENT;
}

time_t replay_holds_until(const struct replay *replay)
{
    time_t until = replay->next < replay->loaded.count
                       ? time_of(replay, &replay->loaded.items[replay->next]) - 1
                       : interval_start(interval_of(replay->time) + 1) - 1;
    time_t last = replay->parts[replay->part_index].last;
    until = until < last ? until : last;
    return until < replay->period.to ? until : replay->period.to;
}

/* A damaged interval is a gap, because any of its values may be missing a change. */
static void skip_damaged(struct replay *replay, time_t time)
{
    replay->damaged_count++;
    replay->parts[replay->part_index].first = interval_start(interval_of(time) + 1);
}

static enum replay_step begin_part(struct replay *replay, struct error *error)
{
    while (replay->part_index < replay->part_count) {
        const struct run *part = &replay->parts[replay->part_index];
        time_t time = part->first > replay->period.from ? part->first : replay->period.from;
        bool whole;
        if (time > replay->period.to)
            break;
        if (time > part->last) {
            replay->part_index++;
            continue;
        }
        state_forget(&replay->state);
        if (!load_interval(replay, time, &whole, error))
            return REPLAY_FAILED;
        if (whole)
            return play_until(replay, time, error);
        skip_damaged(replay, time);
    }
    return REPLAY_END;
}

static enum replay_step go_on(struct replay *replay, struct error *error)
{
    bool extended = replay->time < replay->period.from, whole = true;
    time_t until = extended ? replay->period.from - 1 : replay_holds_until(replay);
    if (until == replay->parts[replay->part_index].last) {
        replay->part_index++;
    } else if (until == replay->period.to) {
        return REPLAY_END;
    } else if (interval_of(until + 1) != interval_of(until) &&
               !load_interval(replay, until + 1, &whole, error)) {
        return REPLAY_FAILED;
    } else if (whole) {
        return play_until(replay, until + 1, error);
    } else {
        skip_damaged(replay, until + 1);
    }
    replay->playing = false;
    replay->time = until;
    return REPLAY_GAP;
}

enum replay_step replay_next(struct replay *replay, struct error *error)
{
    if (!replay->started && !start(replay, error))
        return REPLAY_FAILED;
    return replay->playing ? go_on(replay, error) : begin_part(replay, error);
}

time_t replay_time(const struct replay *replay)
{
    return replay->time;
}

const struct site *replay_site(const struct replay *replay)
{
    return store_site(replay->state.store);
}

const struct site_sample *replay_samples(struct replay *replay, size_t *count)
{
    replay->samples.count = 0;
    for (size_t i = replay->first; i < replay->next; i++) {
        const struct timed_sample *sample = &replay->loaded.items[i];
        const struct played_series *series = &replay->state.series[sample->key];
        if (series->point && !sample->carried && time_of(replay, sample) == replay->time)
            add_sample(&replay->samples, &replay->state, series);
    }
    *count = replay->samples.count;
    return replay->samples.items;
}

struct site_moment replay_moment(const struct replay *replay)
{
    return (struct site_moment){replay_site(replay), replay_holds_until(replay), replay->renewed,
                                replay->changes.items, replay->changes.count};
}

size_t replay_damaged_intervals(const struct replay *replay)
{
    return replay->damaged_count;
}

const struct played_state *replay_state(const struct replay *replay)
{
    return &replay->state;
}

bool replay_complete_site(struct replay *replay, time_t time, struct error *error)
{
    return build(replay, time, true, error);
}
