#include "sim/compile_past.h"

#include "sim/compile_events.h"

#define MAX_AMOUNT 1e9
#define DEFAULT_PEAK (15 * 3600)

static const char *const event_keys[] = {
    "id", "address", TIMETABLE_KEYS, "set", "absent", "device", NULL,
};
static const char *const value_keys[] = {
    "id",   "address", TIMETABLE_KEYS, "while", "point", "to",
    "plus", "daily",   "peak",         "lag",   "join",  NULL,
};

static bool add_event(const struct scenario_entry *entry)
{
    struct past_event *event = arena_new(entry->arena, 1, sizeof *event);
    const struct timetable *timetable = &event->timetable;
    if (!timetable_read(entry->conf, &event->timetable, entry->error) ||
        !compile_event_effect(entry, &event->effect))
        return false;
    if (!timetable->until && !timetable->for_ms && !timetable->hours.days)
        return conf_fail(entry->conf, entry->error,
                         "a past event must end: give until, for, during or outside; what holds "
                         "at the start belongs under units");
    struct past_event **at = &entry->script->past_events;
    while (*at)
        at = &(*at)->next;
    *at = event;
    return true;
}

/* Finds the number whose key is the value of `setting`. As with scenario_entry_point(), *out can be
 * NULL after a success. */
static bool find_number(const struct scenario_entry *entry, const struct sim_slot *slot,
                        const struct conf *setting, const struct point **out)
{
    struct conf named = *setting;
    named.name = setting->string;
    if (!conf_expect(setting, CONF_STRING, entry->error) ||
        !scenario_entry_point(entry, slot, &named, AS_READ, out))
        return false;
    if (!*out || codec_is_number(*out))
        return true;
    *out = NULL;
    return entry->for_other_map ||
           conf_fail(setting, entry->error, "%s is no number, so it cannot follow or be followed",
                     setting->string);
}

/* Finds or adds the script's entry for a point. Returns NULL if the point starts with no number. */
static struct past_value *value_for(const struct scenario_entry *entry, const struct sim_slot *slot,
                                    const struct point *point)
{
    struct device_script *script = entry->script;
    for (struct past_value *value = script->past_values; value; value = value->next)
        if (value->slot == slot && value->point == point)
            return value;
    struct image_view view = {&script->layout, slot, script->initial_image};
    struct value start = image_get(view, point);
    if (!value_known(&start) || start.choice)
        return NULL;
    struct past_value *value = arena_new(entry->arena, 1, sizeof *value);
    *value = (struct past_value){.slot = slot,
                                 .point = point,
                                 .start = start.number,
                                 .range = image_limits(view, point, AS_READ).range,
                                 .join_ms = script->scenario->past_join_ms,
                                 .next = script->past_values};
    script->past_values = value;
    return value;
}

/* `target` has all that is the same for every unit of the entry. */
static bool add_target(const struct scenario_entry *entry, const struct sim_slot *slot,
                       struct past_target target)
{
    const struct conf *to = conf_child(entry->conf, "to");
    bool has_leader = to && to->type == CONF_STRING;
    const struct point *point;
    double level = 0;
    if (!find_number(entry, slot, conf_child(entry->conf, "point"), &point) ||
        !(has_leader
              ? find_number(entry, slot, to, &target.leader)
              : conf_real(entry->conf, "to", -MAX_AMOUNT, MAX_AMOUNT, &level, entry->error)) ||
        !scenario_entry_assignments(entry, slot, "while", AS_READ, &target.condition))
        return false;
    if (!point || (has_leader && !target.leader) ||
        !scenario_entry_has_all(entry, "while", target.condition))
        return true;
    struct past_value *value = value_for(entry, slot, point);
    if (!value)
        return true;
    target.base += to ? level : value->start;
    target.next = value->targets;
    value->targets = arena_new(entry->arena, 1, sizeof target);
    *value->targets = target;
    return conf_seconds(entry->conf, "join", 0, SCENARIO_MAX_SECONDS, &value->join_ms,
                        entry->error);
}

static bool add_targets(const struct scenario_entry *entry)
{
    const struct conf *conf = entry->conf;
    struct error *error = entry->error;
    struct device_script *script = entry->script;
    struct past_target target = {.timetable = script->target_timetable_count++,
                                 .peak = DEFAULT_PEAK};
    if (!conf_require(conf, "point", error) ||
        !timetable_read(conf, &script->target_timetables[target.timetable], error) ||
        !conf_real(conf, "plus", -MAX_AMOUNT, MAX_AMOUNT, &target.base, error) ||
        !conf_real(conf, "daily", -MAX_AMOUNT, MAX_AMOUNT, &target.daily, error) ||
        !timetable_read_clock(conf, "peak", &target.peak, error) ||
        !conf_seconds(conf, "lag", 0, SCENARIO_MAX_SECONDS, &target.lag_ms, error))
        return false;
    const bool *chosen = scenario_entry_select(entry, "id");
    for (size_t i = 0; chosen && i < script->layout.slot_count; i++)
        if (chosen[i] && !add_target(entry, &script->layout.slots[i], target))
            return false;
    return chosen != NULL;
}

bool compile_past(struct scenario_entry context)
{
    const struct scenario *scenario = context.script->scenario;
    size_t entries = 0;
    for (size_t i = 0; i < scenario->file_count; i++)
        entries += conf_length(conf_child(scenario->files[i].root, "past_values"));
    context.script->target_timetables = arena_new(context.arena, entries, sizeof(struct timetable));
    return scenario_entry_each(context, "past_events", event_keys, add_event) &&
           scenario_entry_each(context, "past_values", value_keys, add_targets);
}
