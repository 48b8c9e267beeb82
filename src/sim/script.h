/* What a scenario says about one of its devices, checked against the map: the units, how they
 * start, and what happens to them. It lives in the caller's arena and never changes. */
#ifndef SIM_SCRIPT_H
#define SIM_SCRIPT_H

#include "sim/plant.h"
#include "sim/scenario.h"

/* A value of one unit's point, in a list. */
struct fact {
    const struct slot *slot;
    const struct point *point;
    struct value value;
    struct fact *next;
};

struct drift {
    const struct slot *slot;
    const struct point *point;
    double reach; /* to either side */
    struct drift *next;
};

/* An entry of `events`. */
struct cue {
    int at_ms;
    int for_ms;   /* 0: what it does is not undone */
    int every_ms; /* 0: once */
    struct fact *set;
    bool *absent; /* for each slot; or NULL */
    enum replica_state state;
    struct cue *next;
};

enum trigger {
    TRIGGER_ON,    /* a write of any cause brings the facts about */
    TRIGGER_WHILE, /* the facts show while all causes hold */
    TRIGGER_COPY,  /* a write to the cause's point goes on to theirs; none of them has a value */
};

struct reaction {
    enum trigger trigger;
    struct fact *cause;
    struct fact *set;
    struct reaction *next;
};

struct script {
    const struct scenario *scenario;
    int address;
    struct plant plant;
    uint32_t *start; /* an image */
    struct drift *drifts;
    struct cue *events;
    struct reaction *reactions;
};

/* The scenario must outlive the script. */
const struct script *script_compile(const struct scenario *scenario, int address,
                                    struct arena *arena, struct error *error);

/* Makes a fact so, as if it had been set at the unit: its stored setting follows. */
void script_apply(const struct script *script, const struct fact *fact, uint32_t *image);

#endif
