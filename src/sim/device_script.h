/* A device script is a scenario compiled for one device: the units, their initial values, and the
 * drifts, events and reactions that change those values. compile_script.h builds a script in the
 * caller's arena. After that the script never changes, so any thread may read it. */
#ifndef SIM_DEVICE_SCRIPT_H
#define SIM_DEVICE_SCRIPT_H

#include "sim/image.h"
#include "sim/scenario.h"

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

/* An entry of `events`. */
struct script_event {
    int at_ms;
    int for_ms;   /* the duration; 0 for a permanent event */
    int every_ms; /* the period; 0 if the event happens once */
    struct assignment *set;
    bool *absent; /* for each slot, whether the event removes its unit; may be NULL */
    enum sim_device_state state;
    struct script_event *next;
};

enum reaction_trigger {
    TRIGGER_ON,    /* `set` is applied when any value in `cause` is written */
    TRIGGER_WHILE, /* `set` is visible while all values in `cause` hold */
    /* A value written to the point in `cause` is copied to the points in `set`. The `value` fields
     * of those assignments are unused. */
    TRIGGER_COPY,
};

/* An entry of `reactions`, for one unit. */
struct script_reaction {
    enum reaction_trigger trigger;
    struct assignment *cause;
    struct assignment *set;
    struct script_reaction *next;
};

struct device_script {
    const struct scenario *scenario;
    int address;
    struct image_layout layout;
    uint32_t *initial_image; /* the image at the start of the simulation */
    struct script_drift *drifts;
    struct script_event *events;
    struct script_reaction *reactions;
};

/* Stores the value in `image` as if it had been set at the unit itself. If the point has a
 * `setting` address, that address is updated to match. */
void device_script_assign(const struct device_script *script, const struct assignment *assignment,
                          uint32_t *image);

#endif
