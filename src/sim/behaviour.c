#include "sim/behaviour.h"

static const char *const event_keys[] = {
    "id", "address", "at", "for", "every", "set", "absent", "device", NULL,
};
static const char *const reaction_keys[] = {"id",   "address", "on",  "while",
                                            "copy", "target",  "set", NULL};

/* In the order of enum replica_state. */
static const char *const states[] = {"ok", "no-data", "silent", NULL};

/* The entry's `set`, for each of the chosen units. */
static bool set_for(const struct entry *entry, const bool *chosen, struct fact **out)
{
    const struct plant *plant = &entry->script->plant;
    for (size_t i = 0; chosen && i < plant->slot_count; i++)
        if (chosen[i] && !entry_facts(entry, &plant->slots[i], "set", AS_READ, out))
            return false;
    return chosen != NULL;
}

static bool add_event(const struct entry *entry)
{
    const struct conf *conf = entry->conf;
    struct error *error = entry->error;
    struct cue *event = arena_new(entry->arena, 1, sizeof *event);
    int state = REPLICA_OK;
    bool absent = false;
    if (!conf_seconds(conf, "at", 0, SCENARIO_SECONDS, &event->at_ms, error) ||
        !conf_seconds(conf, "for", 0, SCENARIO_SECONDS, &event->for_ms, error) ||
        !conf_seconds(conf, "every", 0, SCENARIO_SECONDS, &event->every_ms, error) ||
        !conf_word(conf, "device", states, &state, error) ||
        !conf_bool(conf, "absent", &absent, error))
        return false;
    event->state = (enum replica_state)state;
    if (conf_child(conf, "for") && event->for_ms == 0)
        return conf_fail(conf, error, "for must be above 0; leave it out for a lasting change");
    if (conf_child(conf, "every") && event->every_ms <= event->for_ms)
        return conf_fail(conf, error, "every must be longer than for, and above 0");

    if (absent || conf_child(conf, "set")) {
        bool *chosen = entry_select(entry, "id");
        if (!set_for(entry, chosen, &event->set))
            return false;
        event->absent = absent ? chosen : NULL;
    } else if (event->state == REPLICA_OK || conf_child(conf, "id")) {
        return conf_fail(conf, error,
                         "an event needs id with set or absent, or device = \"silent\" or "
                         "\"no-data\"");
    }

    struct cue **at = &entry->script->events;
    while (*at)
        at = &(*at)->next;
    *at = event;
    return true;
}

/* Returns the end of the list again. */
static struct reaction **append(const struct entry *entry, struct reaction **end,
                                struct reaction reaction)
{
    *end = arena_new(entry->arena, 1, sizeof **end);
    **end = reaction;
    return &(*end)->next;
}

/* The point that a setting of `copy` names, in each of the chosen units. */
static bool destinations(const struct entry *entry, const struct conf *setting, const bool *chosen,
                         struct fact **out)
{
    const struct plant *plant = &entry->script->plant;
    if (!conf_expect(setting, CONF_STRING, entry->error))
        return false;
    struct conf named = *setting;
    named.name = setting->string;
    for (size_t i = 0; i < plant->slot_count; i++) {
        const struct point *point = NULL;
        if (chosen[i] && !entry_point(entry, &plant->slots[i], &named, AS_READ, &point))
            return false;
        if (!point)
            continue;
        struct fact *fact = arena_new(entry->arena, 1, sizeof *fact);
        *fact = (struct fact){.slot = &plant->slots[i], .point = point, .next = *out};
        *out = fact;
    }
    return true;
}

static bool add_copies(const struct entry *entry, const struct slot *slot, const bool *targets,
                       struct reaction ***end)
{
    CONF_EACH (setting, conf_child(entry->conf, "copy")) {
        struct reaction reaction = {.trigger = TRIGGER_COPY};
        reaction.cause = arena_new(entry->arena, 1, sizeof *reaction.cause);
        reaction.cause->slot = slot;
        if (!entry_point(entry, slot, setting, AS_WRITTEN, &reaction.cause->point) ||
            !destinations(entry, setting, targets, &reaction.set))
            return false;
        *end = append(entry, *end, reaction);
    }
    return true;
}

static bool add_response(const struct entry *entry, const struct slot *slot, const bool *targets,
                         struct reaction ***end)
{
    const struct conf *during = conf_child(entry->conf, "while");
    struct reaction reaction = {.trigger = during ? TRIGGER_WHILE : TRIGGER_ON};
    if (!entry_facts(entry, slot, during ? "while" : "on", during ? AS_READ : AS_WRITTEN,
                     &reaction.cause) ||
        !set_for(entry, targets, &reaction.set))
        return false;
    size_t known = 0;
    for (const struct fact *fact = reaction.cause; fact; fact = fact->next)
        known++;
    /* A borrowed condition must not come true more easily for lack of a point. */
    if (known >= conf_length(during))
        *end = append(entry, *end, reaction);
    return true;
}

static bool is_reaction(const struct entry *entry)
{
    const struct conf *on, *during, *copy, *set;
    if (!conf_nested(entry->conf, "on", CONF_GROUP, &on, entry->error) ||
        !conf_nested(entry->conf, "while", CONF_GROUP, &during, entry->error) ||
        !conf_nested(entry->conf, "copy", CONF_GROUP, &copy, entry->error) ||
        !conf_nested(entry->conf, "set", CONF_GROUP, &set, entry->error))
        return false;
    return (!!on + !!during + !!copy == 1 && !copy == !!set) ||
           conf_fail(entry->conf, entry->error,
                     "a reaction has on and set, or while and set, or copy");
}

static bool add_reactions(const struct entry *entry)
{
    const struct plant *plant = &entry->script->plant;
    const bool *chosen = is_reaction(entry) ? entry_select(entry, "id") : NULL;
    if (!chosen)
        return false;
    const bool *targets = NULL;
    if (conf_child(entry->conf, "target") && !(targets = entry_select(entry, "target")))
        return false;

    struct reaction **end = &entry->script->reactions;
    while (*end)
        end = &(*end)->next;
    bool *itself = arena_new(entry->arena, plant->slot_count, sizeof *itself);
    bool copies = conf_child(entry->conf, "copy") != NULL;
    for (size_t i = 0; i < plant->slot_count; i++) {
        itself[i] = true;
        if (chosen[i] && !(copies ? add_copies : add_response)(entry, &plant->slots[i],
                                                               targets ? targets : itself, &end))
            return false;
        itself[i] = false;
    }
    return true;
}

bool behaviour_compile(struct entry context)
{
    return entry_each(context, "events", event_keys, add_event) &&
           entry_each(context, "reactions", reaction_keys, add_reactions);
}
