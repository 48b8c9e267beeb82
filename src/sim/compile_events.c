#include "sim/compile_events.h"

static const char *const event_keys[] = {
    "id", "address", "at", "for", "every", "set", "absent", "device", NULL,
};
static const char *const reaction_keys[] = {"id",    "address", "on",  "while", "copy",
                                            "count", "target",  "set", NULL};

/* In the order of enum sim_device_state. */
static const char *const states[] = {"ok", "no-data", "silent", NULL};

/* Adds the values in the entry's `set` to *out, for each chosen unit. Fails if `chosen` is NULL. */
static bool add_set_assignments(const struct scenario_entry *entry, const bool *chosen,
                                struct assignment **out)
{
    const struct image_layout *layout = &entry->script->layout;
    for (size_t i = 0; chosen && i < layout->slot_count; i++)
        if (chosen[i] && !scenario_entry_assignments(entry, &layout->slots[i], "set", AS_READ, out))
            return false;
    return chosen != NULL;
}

bool compile_event_effect(const struct scenario_entry *entry, struct event_effect *effect)
{
    const struct conf *conf = entry->conf;
    int state = SIM_DEVICE_OK;
    bool absent = false;
    if (!conf_word(conf, "device", states, &state, entry->error) ||
        !conf_bool(conf, "absent", &absent, entry->error))
        return false;
    effect->state = (enum sim_device_state)state;
    if (absent || conf_child(conf, "set")) {
        bool *chosen = scenario_entry_select(entry, "id");
        effect->absent = absent ? chosen : NULL;
        return add_set_assignments(entry, chosen, &effect->set);
    }
    return (effect->state != SIM_DEVICE_OK && !conf_child(conf, "id")) ||
           conf_fail(conf, entry->error,
                     "an event needs id with set or absent, or device = \"silent\" or "
                     "\"no-data\"");
}

static bool add_event(const struct scenario_entry *entry)
{
    const struct conf *conf = entry->conf;
    struct error *error = entry->error;
    struct script_event *event = arena_new(entry->arena, 1, sizeof *event);
    if (!conf_seconds(conf, "at", 0, SCENARIO_MAX_SECONDS, &event->at_ms, error) ||
        !conf_seconds(conf, "for", 0, SCENARIO_MAX_SECONDS, &event->for_ms, error) ||
        !conf_seconds(conf, "every", 0, SCENARIO_MAX_SECONDS, &event->every_ms, error))
        return false;
    if (conf_child(conf, "for") && event->for_ms == 0)
        return conf_fail(conf, error, "for must be above 0; leave it out for a lasting change");
    if (conf_child(conf, "every") && event->every_ms <= event->for_ms)
        return conf_fail(conf, error, "every must be longer than for, and above 0");
    if (!compile_event_effect(entry, &event->effect))
        return false;

    struct script_event **at = &entry->script->events;
    while (*at)
        at = &(*at)->next;
    *at = event;
    return true;
}

/* Stores a copy of the reaction at `end`, and returns the new end of the list. */
static struct script_reaction **append_reaction(const struct scenario_entry *entry,
                                                struct script_reaction **end,
                                                struct script_reaction reaction)
{
    *end = arena_new(entry->arena, 1, sizeof **end);
    **end = reaction;
    return &(*end)->next;
}

/* Adds to *out the point whose key is the value of `setting`, for each chosen unit. */
static bool add_named_points(const struct scenario_entry *entry, const struct conf *setting,
                             const bool *chosen, struct assignment **out)
{
    const struct image_layout *layout = &entry->script->layout;
    if (!conf_expect(setting, CONF_STRING, entry->error))
        return false;
    struct conf named = *setting;
    named.name = setting->string;
    for (size_t i = 0; i < layout->slot_count; i++) {
        const struct point *point = NULL;
        if (chosen[i] && !scenario_entry_point(entry, &layout->slots[i], &named, AS_READ, &point))
            return false;
        if (!point)
            continue;
        struct assignment *assignment = arena_new(entry->arena, 1, sizeof *assignment);
        *assignment = (struct assignment){.slot = &layout->slots[i], .point = point, .next = *out};
        *out = assignment;
    }
    return true;
}

static bool add_copies(const struct scenario_entry *entry, const struct sim_slot *slot,
                       const bool *targets, struct script_reaction ***end)
{
    CONF_EACH (setting, conf_child(entry->conf, "copy")) {
        struct script_reaction reaction = {.trigger = TRIGGER_COPY};
        reaction.cause = arena_new(entry->arena, 1, sizeof *reaction.cause);
        reaction.cause->slot = slot;
        if (!scenario_entry_point(entry, slot, setting, AS_WRITTEN, &reaction.cause->point) ||
            !add_named_points(entry, setting, targets, &reaction.set))
            return false;
        *end = append_reaction(entry, *end, reaction);
    }
    return true;
}

static bool add_on_or_while(const struct scenario_entry *entry, const struct sim_slot *slot,
                            const bool *targets, struct script_reaction ***end)
{
    const struct conf *while_group = conf_child(entry->conf, "while");
    struct script_reaction reaction = {.trigger = while_group ? TRIGGER_WHILE : TRIGGER_ON};
    if (!scenario_entry_assignments(entry, slot, while_group ? "while" : "on",
                                    while_group ? AS_READ : AS_WRITTEN, &reaction.cause) ||
        !add_set_assignments(entry, targets, &reaction.set))
        return false;
    if (scenario_entry_has_all(entry, "while", reaction.cause))
        *end = append_reaction(entry, *end, reaction);
    return true;
}

/* A count is a reaction that always shows zero, and then one for each unit that may add to it. */
static bool add_count(const struct scenario_entry *entry, const bool *chosen, const bool *targets,
                      struct script_reaction **end)
{
    const struct image_layout *layout = &entry->script->layout;
    const struct conf *count = conf_child(entry->conf, "count");
    struct assignment *totals = NULL;
    if (!add_named_points(entry, count, targets, &totals))
        return false;
    for (struct assignment *total = totals; total; total = total->next) {
        if (!codec_is_number(total->point))
            return conf_fail(count, entry->error, "%s is no number, so it cannot hold a count",
                             count->string);
        total->value = (struct value){.quality = QUALITY_GOOD, .number = 0};
    }
    end = append_reaction(entry, end,
                          (struct script_reaction){.trigger = TRIGGER_WHILE, .set = totals});
    for (size_t i = 0; i < layout->slot_count; i++) {
        struct script_reaction reaction = {.trigger = TRIGGER_COUNT, .set = totals};
        if (!chosen[i])
            continue;
        if (!scenario_entry_assignments(entry, &layout->slots[i], "while", AS_READ,
                                        &reaction.cause))
            return false;
        if (scenario_entry_has_all(entry, "while", reaction.cause))
            end = append_reaction(entry, end, reaction);
    }
    return true;
}

static bool check_reaction_keys(const struct scenario_entry *entry)
{
    const struct conf *on, *while_group, *copy, *set;
    if (!conf_nested(entry->conf, "on", CONF_GROUP, &on, entry->error) ||
        !conf_nested(entry->conf, "while", CONF_GROUP, &while_group, entry->error) ||
        !conf_nested(entry->conf, "copy", CONF_GROUP, &copy, entry->error) ||
        !conf_nested(entry->conf, "set", CONF_GROUP, &set, entry->error))
        return false;
    bool has_result = conf_child(entry->conf, "count")
                          ? while_group && !set && conf_child(entry->conf, "target")
                          : !copy == !!set;
    return (!!on + !!while_group + !!copy == 1 && has_result) ||
           conf_fail(entry->conf, entry->error,
                     "a reaction has on and set, or while and set, or copy, or else while, count "
                     "and target");
}

static bool add_reactions(const struct scenario_entry *entry)
{
    const struct image_layout *layout = &entry->script->layout;
    const bool *chosen = check_reaction_keys(entry) ? scenario_entry_select(entry, "id") : NULL;
    if (!chosen)
        return false;
    const bool *targets = NULL;
    if (conf_child(entry->conf, "target") && !(targets = scenario_entry_select(entry, "target")))
        return false;

    struct script_reaction **end = &entry->script->reactions;
    while (*end)
        end = &(*end)->next;
    if (targets && conf_child(entry->conf, "count"))
        return add_count(entry, chosen, targets, end);
    bool *itself = arena_new(entry->arena, layout->slot_count, sizeof *itself);
    bool copies = conf_child(entry->conf, "copy") != NULL;
    for (size_t i = 0; i < layout->slot_count; i++) {
        itself[i] = true;
        if (chosen[i] && !(copies ? add_copies : add_on_or_while)(entry, &layout->slots[i],
                                                                  targets ? targets : itself, &end))
            return false;
        itself[i] = false;
    }
    return true;
}

bool compile_events_and_reactions(struct scenario_entry context)
{
    return scenario_entry_each(context, "events", event_keys, add_event) &&
           scenario_entry_each(context, "reactions", reaction_keys, add_reactions);
}
