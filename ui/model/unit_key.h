/* Ways to refer to a unit: within one snapshot, and from one snapshot to the next. */
#ifndef UI_MODEL_UNIT_KEY_H
#define UI_MODEL_UNIT_KEY_H

#include "poll/poller.h"

/* Points into a snapshot, and dies with it. */
struct located_unit {
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
};

/* Outlives snapshots. A zeroed one refers to nothing. */
struct unit_key {
    struct unit_ref ref;
    const struct map *map; /* another map numbers the units in another way */
    int number;            /* a slot's number moves when the gateway's switches do */
};

struct unit_key unit_key_of(struct located_unit located);
bool unit_key_equal(struct unit_key a, struct unit_key b);

/* False if the unit is gone. */
bool unit_key_locate(struct unit_key key, const struct site *site, struct located_unit *out);

/* Steps through the listed units of every device. Start with only `site` set. */
bool located_unit_next(struct located_unit *located);

struct value located_unit_value(struct located_unit located, const struct point *point);

/* A set, in the order of adding. Start from a zeroed struct. */
struct unit_set {
    struct unit_key *items;
    size_t count;
};

bool unit_set_contains(const struct unit_set *set, struct unit_key key);
void unit_set_put(struct unit_set *set, struct unit_key key, bool member);
void unit_set_clear(struct unit_set *set);

#endif
