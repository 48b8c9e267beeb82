/* Two ways to refer to a unit: by pointers within one snapshot, and by a key that stays valid from
 * one snapshot to the next. Main thread only. */
#ifndef UI_MODEL_UNIT_KEY_H
#define UI_MODEL_UNIT_KEY_H

#include "site/reading.h"

/* A unit with its device and site. The pointers are valid until the next snapshot is taken. */
struct located_unit {
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
};

/* Identifies a unit across snapshots. A zeroed key refers to no unit. */
struct unit_key {
    struct unit_ref ref;
    const struct map *map; /* the indexes in `ref` are valid only with this map */
    int number;            /* the gateway's switches can give a slot another unit number */
};

struct unit_key unit_key_of(struct located_unit located);
bool unit_key_equal(struct unit_key a, struct unit_key b);

/* Finds the unit in a snapshot. Returns false if the unit is gone. */
bool unit_key_locate(struct unit_key key, const struct site *site, struct located_unit *out);

/* Advances to the next listed unit of any device, and returns false after the last. Start with only
 * `site` set. */
bool located_unit_next(struct located_unit *located);

/* As unit_trusted_value(). */
struct value located_unit_value(struct located_unit located, const struct point *point);

/* The unit that this one belongs to, such as its system. Its `unit` is NULL if there is none. */
struct located_unit located_unit_owner(struct located_unit located);

/* Whether `other`, which may be NULL, is the system `listed` or a second gateway's copy of it. */
bool unit_same_system(const struct unit *listed, const struct unit *other);

/* A set of units, in the order in which they were added. Start from a zeroed struct, and free it
 * with unit_set_clear(). */
struct unit_set {
    struct unit_key *items;
    size_t count;
};

bool unit_set_contains(const struct unit_set *set, struct unit_key key);

/* Adds the unit if `member` is true, and otherwise removes it. */
void unit_set_put(struct unit_set *set, struct unit_key key, bool member);
void unit_set_clear(struct unit_set *set);

#endif
