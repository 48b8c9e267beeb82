/* What is known now: lines, devices, units, their values and their alarms.
 *
 * The poller keeps one site under its lock. Everyone else works on a snapshot (site_copy), which
 * they own and may read freely. Maps are borrowed, and outlive every site. */
#ifndef SITE_SITE_H
#define SITE_SITE_H

#include "base/traffic.h"
#include "map/codec.h"
#include "map/expr.h"

#define SITE_NAME_SIZE 96
#define SITE_ID_SIZE 48
#define SITE_NO_UNIT SIZE_MAX

enum cell_state {
    CELL_UNREAD,
    CELL_READ,
    CELL_REFUSED,
    CELL_MISSING, /* the device says that there is no such thing */
};

#define CELL_TICK_MS 100
#define CELL_TICK_BITS 28

/* The last reading of one address, packed because there are tens of thousands. Read it through
 * unit_value(). */
struct cell {
    uint32_t raw; /* unread: the failed attempts; refused or missing: whether it was once served */
    unsigned tick : CELL_TICK_BITS; /* when it was asked for; wraps */
    unsigned state : 2;             /* an enum cell_state */
    unsigned missed : 1;            /* a later read of it failed */
    unsigned ours : 1;              /* we wrote it, so its next change is no event */
};

/* A slot of a device. It keeps its index for as long as the device keeps its map. */
struct unit {
    const struct unit_type *type;
    const struct kind *kind; /* the type's first kind until `kind_known` */
    size_t parent;           /* an index in the device's units, or SITE_NO_UNIT */
    int slot, outer;
    enum truth presence;
    bool present; /* nothing below means anything otherwise */
    bool kind_known;
    bool suspect;           /* an alarm bit is set, and waits for the kind to be known */
    bool kind_stated;       /* by the user or the map, so the cells have no say */
    bool heat_recovery;     /* the site file says so of this system */
    bool left;              /* it was present, and whether it still is cannot be read */
    bool newcomer;          /* it came after the first look, and has yet to be announced */
    bool twin;              /* another gateway lists this unit too: do not show or count it */
    bool read_twice;        /* a cell has been read again, so one wrong reply did not make it up */
    bool seen_since;        /* its presence has been read since the last of `held` */
    enum severity severity; /* of its worst active alarm */
    int number;
    char id[24];               /* "idu7" */
    char name[SITE_NAME_SIZE]; /* from the user, cleaned; may be empty */
    struct cell *cells;
    size_t cell_count; /* in a snapshot, only as many as its kind has a use for */
    bool *omitted; /* for each of the type's points: a saved dump has its word, but not its bits */
    struct trend *trend; /* NULL until it has been sampled */
    struct event *held;  /* changes that may only be its leaving; none in a snapshot */
    size_t held_count;
};

struct alarm {
    size_t device;
    size_t unit;                 /* SITE_NO_UNIT for a lost device or a missing unit */
    const struct point *point;   /* NULL for those two */
    const struct choice *choice; /* the value that raised it, if it has a name */
    enum severity severity;
    bool active;    /* otherwise it has cleared, and waits to be acknowledged */
    bool stale;     /* active when last heard of */
    bool twin;      /* another gateway reports it too */
    bool announced; /* its "raised" event has no "cleared" yet */
    bool hidden;    /* not active, and kept only to announce its end: it folded, or its unit left */
    bool missing;   /* it is the alarm of a struct missing_unit */
    unsigned count; /* of times that it was raised */
    time_t since;   /* when it was last raised or cleared */
};

enum device_state {
    DEVICE_CONNECTING, /* has not answered yet */
    DEVICE_OK,
    DEVICE_NO_DATA, /* answers, but has lost its units */
    DEVICE_SILENT,  /* the line is open, and the device does not answer */
    DEVICE_OFFLINE, /* the port or the connection cannot be had */
    DEVICE_PAUSED,  /* another master is on the bus */
    DEVICE_BLANK,   /* answers with every bit set, as while it restarts */
    DEVICE_UNKNOWN, /* answers, but fits no map */
};

/* Whether a device is one of a pair of gateways; see twins.h. */
enum pairing {
    PAIRING_AUTOMATIC,
    PAIRING_STATED, /* `paired` and `partner` were given, and never change */
};

struct device {
    size_t line;
    int address;
    char prefix[20];       /* "2/" in "2/idu7"; empty on a site of one device */
    const struct map *map; /* NULL until it is identified */
    bool guess;            /* the map's variant is a guess */
    bool contradicted;     /* the map was forced, and the probe disagrees: no writes */
    enum device_state state;
    struct error problem;   /* why the state is not DEVICE_OK, and what to try */
    int64_t answered_ms;    /* clock_ms() of the last good read; 0 for never */
    int64_t stale_after_ms; /* the age at which a changing value goes stale; 0 for never */
    int64_t commanded_ms;   /* when we last sent a command to all its units */
    bool first_read_done;   /* everything wanted has been read once, or given up */
    double progress;        /* of that first read, from 0 to 1 */

    enum pairing pairing;
    bool paired;
    size_t partner;     /* the other device of the pair */
    int64_t differs_ms; /* since when their values have differed; 0 while they agree */

    struct unit *units; /* every slot, type by type; most may be empty */
    size_t unit_count;
    struct alarm *alarms;
    size_t alarm_count;
};

struct line {
    char target[256];
    int priority; /* of our writes, from 1 to 16; 0 where the protocol has none */
    struct traffic traffic;
};

enum event_type {
    EVENT_RAISED,
    EVENT_CLEARED,
    EVENT_LOST, /* a unit or a device */
    EVENT_BACK,
    EVENT_CHANGED, /* a setting, by someone else */
};

struct event {
    time_t time;
    enum event_type type;
    enum severity severity;
    unsigned count; /* above 1 when the same thing keeps coming and going */
    char unit[SITE_ID_SIZE];
    char text[128];
};

#define SITE_EVENTS 500

struct site {
    char name[SITE_NAME_SIZE];
    int64_t now_ms;            /* the clock_ms() against which ages are judged */
    time_t time;               /* the same moment on the wall clock */
    bool saved;                /* it comes from a dump made at `time`, not from a line */
    const struct names *names; /* borrowed; may be NULL */

    struct line *lines;
    size_t line_count;
    struct device *devices;
    size_t device_count;
    struct event *events; /* oldest first, at most SITE_EVENTS */
    size_t event_count;
    struct missing_unit *missing; /* see missing.h */
    size_t missing_count;
};

/* Makes `copy` (zeroed, or an earlier copy) the same as `site`. */
void site_copy(struct site *copy, const struct site *site);

/* Frees what the site holds and zeroes it. */
void site_free(struct site *site);

/* Drops the device's map, with its units and alarms. */
void device_clear(struct device *device);

/* The device that holds a unit, which must be one of this site's. */
const struct device *site_device_of(const struct site *site, const struct unit *unit);

/* Whether a unit belongs in lists and counts: present, and not a twin. */
bool unit_listed(const struct unit *unit);

/* "idu7", or "2/idu7" on a site of several devices. */
void unit_full_id(const struct device *device, const struct unit *unit, char *out, size_t size);

/* Finds the present unit that a person means by "idu7", "IDU 7" or "2/idu7". */
bool site_find_unit(const struct site *site, const char *id, size_t *device, size_t *unit,
                    struct error *error);

/* The index of a slot in the device's units. */
size_t device_unit_index(const struct device *device, const struct unit_type *type, int slot,
                         int outer);

/* Whether the device was there, or should be, and cannot be read now. */
bool device_lost(const struct device *device);

/* "connecting", "ok", "no-data", "silent", "offline", "paused", "blank", "unknown". */
const char *device_state_name(enum device_state state);

/* "raised", "cleared", "lost", "back", "changed". */
const char *event_type_name(enum event_type type);

#endif
