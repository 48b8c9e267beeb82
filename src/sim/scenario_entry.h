/* Reads what the entries of a scenario's `units`, `events` and `reactions` have in common: the
 * units that they select, and the values that they assign. Results are allocated in the entry's
 * arena. This header is private to the compile_*.c files. */
#ifndef SIM_SCENARIO_ENTRY_H
#define SIM_SCENARIO_ENTRY_H

#include "sim/device_script.h"

/* One element of `units`, `events` or `reactions`, with the script that is being compiled. */
struct scenario_entry {
    const struct conf *conf;
    bool for_other_map; /* see struct scenario_file */
    struct device_script *script;
    struct arena *arena;
    struct error *error;
};

/* Calls `visit` for each entry of the list `name` that applies to the script's device, starting
 * with the base file. `keys` are the keys that an entry may have. `context` supplies the script,
 * the arena and the error. */
bool scenario_entry_each(struct scenario_entry context, const char *name, const char *const *keys,
                         bool (*visit)(const struct scenario_entry *));

/* Puts each unit that the entry's `id` names by number into its slot, unless it is already there.
 * Returns one flag for each slot, set for the slots of those units, or NULL on failure. */
bool *scenario_entry_install(const struct scenario_entry *entry);

/* Returns one flag for each slot, set if the slot holds a unit that the setting `key` selects.
 * Returns NULL on failure. */
bool *scenario_entry_select(const struct scenario_entry *entry, const char *key);

/* Finds the point whose key is the name of `setting`. If the entry was written for another map and
 * the point cannot be used in this map, the function succeeds and *out is NULL. */
bool scenario_entry_point(const struct scenario_entry *entry, const struct sim_slot *slot,
                          const struct conf *setting, enum direction direction,
                          const struct point **out);

/* Like scenario_entry_point(), and also parses the value. If out->point is NULL, skip the
 * setting. */
bool scenario_entry_assignment(const struct scenario_entry *entry, const struct sim_slot *slot,
                               const struct conf *setting, enum direction direction,
                               struct assignment *out);

/* Parses each setting of the group `key`, and adds it to the front of the list *out. With
 * AS_WRITTEN, a setting may have a list of values. */
bool scenario_entry_assignments(const struct scenario_entry *entry, const struct sim_slot *slot,
                                const char *key, enum direction direction, struct assignment **out);

/* Whether no setting of the group `key` was skipped because it is for another map. An entry that
 * has lost a condition must be dropped, because its remaining conditions would hold too easily. */
bool scenario_entry_has_all(const struct scenario_entry *entry, const char *key,
                            const struct assignment *assignments);

#endif
