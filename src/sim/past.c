#include "sim/past.h"

#include "base/number.h"
#include "sim/wave.h"

#include <stdlib.h>

/* The daily cycles grow and shrink by this share over this many days, so that the days differ. */
#define WEATHER_SHARE 0.2
#define WEATHER_DAYS 4.3

struct moving_value {
    const struct past_value *script;
    double number; /* where its targets have led it */
    struct sim_shift shift;
};

struct dated_event {
    struct dated_timetable timetable;
    const struct event_effect *effect;
};

struct sim_past {
    const struct device_script *script;
    struct sim_device *device;
    time_t start;
    bool begun;
    struct local_moment now;

    struct dated_event *events;
    size_t event_count;
    struct dated_timetable *target_timetables;
    struct moving_value *values;
    size_t value_count;
    struct sim_changes changes;
};

static void add_values(struct sim_past *past)
{
    for (const struct past_value *value = past->script->past_values; value; value = value->next) {
        past->values = memory_extend(past->values, past->value_count, sizeof *past->values);
        past->values[past->value_count++] = (struct moving_value){
            value, value->start, {.slot = value->slot, .point = value->point}};
    }
    for (size_t i = 0; i < past->value_count; i++) {
        past->values[i].shift.next = past->changes.shifts;
        past->changes.shifts = &past->values[i].shift;
    }
}

struct sim_past *sim_past_new(const struct device_script *script, time_t start)
{
    struct sim_past *past = memory_new(1, sizeof *past);
    past->script = script;
    past->device = sim_device_new(script);
    past->start = start;

    time_t join = start - script->scenario->past_join_ms / 1000;
    for (const struct past_event *event = script->past_events; event; event = event->next) {
        past->events = memory_extend(past->events, past->event_count, sizeof *past->events);
        past->events[past->event_count++] =
            (struct dated_event){timetable_date(&event->timetable, start, join), &event->effect};
    }
    past->changes.effects = memory_new(past->event_count, sizeof(const struct event_effect *));
    past->target_timetables =
        memory_new(script->target_timetable_count, sizeof *past->target_timetables);
    for (size_t i = 0; i < script->target_timetable_count; i++)
        past->target_timetables[i] = timetable_date(&script->target_timetables[i], start, join);
    add_values(past);
    return past;
}

void sim_past_free(struct sim_past *past)
{
    sim_device_free(past->device);
    free(past->events);
    free(past->changes.effects);
    free(past->target_timetables);
    free(past->values);
    free(past);
}

/* Returns the last entry that applies, or NULL. */
static const struct past_target *choose_target(const struct sim_past *past,
                                               const struct past_value *value)
{
    for (const struct past_target *target = value->targets; target; target = target->next)
        if (timetable_applies(&past->target_timetables[target->timetable], &past->now) &&
            sim_device_shows(past->device, target->condition))
            return target;
    return NULL;
}

/* Returns false if the target follows a point that has no value. */
static bool target_number(const struct sim_past *past, const struct past_value *value,
                          const struct past_target *target, double *out)
{
    double days = (double)(past->now.time - past->start) / TIMETABLE_DAY;
    double since_peak = (double)(past->now.second - target->peak) / TIMETABLE_DAY;
    *out = target->base + target->daily * wave_at(since_peak + 0.25) *
                              (1 + WEATHER_SHARE * wave_at(days / WEATHER_DAYS));
    if (!target->leader)
        return true;
    struct value leader = sim_device_value(past->device, value->slot, target->leader);
    *out += leader.number;
    return value_known(&leader);
}

/* The share of a value's distance from its start value that is shown. It falls smoothly from 1 to 0
 * over the time of the join. */
static double share_shown(const struct sim_past *past, const struct past_value *value)
{
    double left_ms = 1000 * (double)(past->start - past->now.time);
    double part = left_ms < value->join_ms ? left_ms / value->join_ms : 1;
    return part * part * (3 - 2 * part);
}

static void move_value(const struct sim_past *past, struct moving_value *value, double step_ms)
{
    const struct past_value *script = value->script;
    const struct past_target *target = choose_target(past, script);
    double goal = script->start, lag_ms = (target ? target : script->targets)->lag_ms;
    if (!target || target_number(past, script, target, &goal)) {
        goal = number_min(number_max(goal, script->range.min), script->range.max);
        value->number += (goal - value->number) * (past->begun ? step_ms / (step_ms + lag_ms) : 1);
    }
    value->shift.offset = (value->number - script->start) * share_shown(past, script);
}

struct sim_picture sim_past_step(struct sim_past *past, time_t time)
{
    double step_ms = 1000 * (double)(time - past->now.time);
    int64_t now_ms = 1000 * ((int64_t)time - past->start);
    struct sim_changes *changes = &past->changes;
    past->now = timetable_moment(time);
    changes->effect_count = 0;
    for (size_t i = 0; i < past->event_count; i++)
        if (timetable_applies(&past->events[i].timetable, &past->now))
            changes->effects[changes->effect_count++] = past->events[i].effect;

    /* Values follow what the device last showed, so before the first step it must show something.
     */
    if (!past->begun)
        sim_device_show_past(past->device, now_ms, changes);
    for (size_t i = 0; i < past->value_count; i++)
        move_value(past, &past->values[i], step_ms);
    past->begun = true;
    return sim_device_show_past(past->device, now_ms, changes);
}
