/* What the entries of a scenario's `units`, `events` and `reactions` have in common: they name
 * units and give values. For the compiler of scripts only. */
#ifndef SIM_ENTRY_H
#define SIM_ENTRY_H

#include "sim/script.h"

struct entry {
    const struct conf *conf;
    bool borrowed; /* see struct scenario_file */
    struct script *script;
    struct arena *arena;
    struct error *error;
};

/* Calls `visit` for each entry of the list `name` that concerns the script's device, from the
 * most basic file on. `context` supplies all but the first two fields. */
bool entry_each(struct entry context, const char *name, const char *const *keys,
                bool (*visit)(const struct entry *));

/* Puts the units that the entry's `id` names by number into their slots, unless they are there.
 * Returns which slots those are; NULL on failure. */
bool *entry_install(const struct entry *entry);

/* Which slots hold a unit that the setting `key` names; NULL on failure. */
bool *entry_select(const struct entry *entry, const char *key);

/* The point that a setting is named after. *out is NULL if it is to be left out. */
bool entry_point(const struct entry *entry, const struct slot *slot, const struct conf *setting,
                 enum direction direction, const struct point **out);

/* The same with its value. Nothing is to be done if out->point is NULL. */
bool entry_fact(const struct entry *entry, const struct slot *slot, const struct conf *setting,
                enum direction direction, struct fact *out);

/* Puts the values in the group `key` before the list at *out. Written values may come in lists. */
bool entry_facts(const struct entry *entry, const struct slot *slot, const char *key,
                 enum direction direction, struct fact **out);

#endif
