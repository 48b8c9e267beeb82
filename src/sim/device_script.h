/* A device script is a scenario compiled for one device: the units, their initial values, and the
 * drifts, events and reactions that change those values. compile_script.h builds a script in the
 * caller's arena. After that the script never changes, so any thread may read it. */
#ifndef SIM_DEVICE_SCRIPT_H
#define SIM_DEVICE_SCRIPT_H

#include "sim/image.h"
#include "sim/scenario.h"
#include "sim/timetable.h"

enum sim_device_state {
    SIM_DEVICE_OK,
    SIM_DEVICE_NO_DATA, /* the device replies, but has lost contact with its units */
    SIM_DEVICE_SILENT,
};

/* A value for one point of one unit. Assignments form linked lists. */
struct assignment {
    const struct sim_slot *slot;
    const struct point *point;
    struct value value;
    struct assignment *next;
};

/* A number that slowly varies around its value. */
struct script_drift {
    const struct sim_slot *slot;
    const struct point *point;
    double amplitude; /* the largest change in either direction */
    struct script_drift *next;
};

/* What an event does. */
struct event_effect {
    struct assignment *set;
    bool *absent; /* for each slot, whether the event removes its unit; may be NULL */
    enum sim_device_state state;
};

/* An entry of `events`. */
struct script_event {
    int at_ms;
    int for_ms;   /* the duration; 0 for a permanent event */
    int every_ms; /* the period; 0 if the event happens once */
    struct event_effect effect;
    struct script_event *next;
};

enum reaction_trigger {
    TRIGGER_ON,    /* `set` is applied when any value in `cause` is written */
    TRIGGER_WHILE, /* `set` is visible while all values in `cause` hold */
    /* A value written to the point in `cause` is copied to the points in `set`. The `value` fields
     * of those assignments are unused. */
    TRIGGER_COPY,
    TRIGGER_COUNT, /* the points in `set` show one more while all values in `cause` hold */
};

/* An entry of `reactions`, for one unit. */
struct script_reaction {
    enum reaction_trigger trigger;
    struct assignment *cause;
    struct assignment *set;
    struct script_reaction *next;
};

/* An entry of `past_events`. */
struct past_event {
    struct timetable timetable;
    struct event_effect effect;
    struct past_event *next;
};

/* An entry of `past_values`, for one unit: what a number moves towards. */
struct past_target {
    size_t timetable;             /* an index in the script's `target_timetables` */
    struct assignment *condition; /* all must hold; may be NULL */
    const struct point *leader;   /* the point of the same unit that is followed; or NULL */
    double base;                  /* the target, or what is added to the leader */
    double daily;                 /* the amplitude of the daily cycle */
    int peak;                     /* when that cycle is highest, in seconds after midnight */
    int lag_ms;
    struct past_target *next;
};

/* A number that `past_values` moves. */
struct past_value {
    const struct sim_slot *slot;
    const struct point *point;
    double start; /* its value at the start */
    struct range range;
    int join_ms;
    struct past_target *targets; /* the last entry first */
    struct past_value *next;
};

struct device_script {
    const struct scenario *scenario;
    int address;
    struct image_layout layout;
    uint32_t *initial_image; /* the image at the start of the simulation */
    struct script_drift *drifts;
    struct script_event *events;
    struct script_reaction *reactions;
    struct past_event *past_events;
    struct past_value *past_values;
    struct timetable *target_timetables; /* one for each entry of `past_values` */
    size_t target_timetable_count;
};

/* Stores the value in `image` as if it had been set at the unit itself. If the point has a
 * `setting` address, that address is updated to match. */
void device_script_assign(const struct device_script *script, const struct assignment *assignment,
                          uint32_t *image);

#endif
