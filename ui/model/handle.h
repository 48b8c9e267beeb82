/* Ways to refer to a unit: within one snapshot, and from one snapshot to the next. */
#ifndef UI_MODEL_HANDLE_H
#define UI_MODEL_HANDLE_H

#include "poll/poller.h"

/* Points into a snapshot, and dies with it. */
struct subject {
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
};

/* Outlives snapshots. A zeroed one refers to nothing. */
struct handle {
    struct unit_ref ref;
    const struct map *map; /* another map numbers the units in another way */
    int number;            /* a slot's number moves when the gateway's switches do */
};

struct handle handle_of(struct subject subject);
bool handle_same(struct handle a, struct handle b);

/* False if the unit is gone. */
bool handle_find(struct handle handle, const struct site *site, struct subject *out);

/* Steps through the listed units of every device. Start with only `site` set. */
bool subject_next(struct subject *subject);

struct value subject_value(struct subject subject, const struct point *point);

/* A set, in the order of adding. Start from a zeroed struct. */
struct handles {
    struct handle *items;
    size_t count;
};

bool handles_have(const struct handles *set, struct handle handle);
void handles_put(struct handles *set, struct handle handle, bool member);
void handles_clear(struct handles *set);

#endif
