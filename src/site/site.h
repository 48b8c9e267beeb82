/* What is known about a site at one moment: its lines, devices, units, raw values and alarms.
 *
 * A site is read-only everywhere except in site/store, which is why its pointers are const. A
 * source (source/source.h) keeps its site in a store, and hands out snapshots of it (snapshot.h).
 * Any thread may read a snapshot that it owns. Maps and names are borrowed, and must outlive the
 * site.
 *
 * A field that is added here also needs a row in store/fields.c, so that it is packed, and a new
 * PACK_FORMAT in store/pack.h. */
#ifndef SITE_SITE_H
#define SITE_SITE_H

#include "base/traffic.h"
#include "map/codec.h"
#include "map/expr.h"

#define SITE_NAME_SIZE 96
#define SITE_ID_SIZE 48
#define SITE_PREFIX_SIZE 20
#define SITE_KEY_SIZE 64
#define SITE_NO_UNIT SIZE_MAX

enum cell_state {
    CELL_UNREAD,
    CELL_READ,
    CELL_REFUSED, /* the device answered the read with an exception */
    CELL_MISSING, /* the device says that it has no such object */
};

/* Times are kept in ticks that wrap after 77 days. A value goes stale long before that. */
#define CELL_TICK_MS 100
#define CELL_TICK_BITS 26
#define CELL_TICK_MASK ((1U << CELL_TICK_BITS) - 1)
#define CELL_TICK_OF(ms) ((uint32_t)((ms) / CELL_TICK_MS) & CELL_TICK_MASK)

#define CELL_MAX_FAILURES 3

/* The last reading of one address. It is packed into 8 bytes because a large site has tens of
 * thousands. To get a point's value and quality, use unit_value() in reading.h. */
struct cell {
    uint32_t raw;                   /* the value if the state is CELL_READ, and otherwise 0 */
    unsigned tick : CELL_TICK_BITS; /* when the last answered request was sent */
    unsigned state : 2;             /* an enum cell_state */
    unsigned failures : 2;          /* failed reads since then; at most 1 if it has a value */
    unsigned was_served : 1;        /* refused or missing now, but it has had a value */
    unsigned written_by_us : 1;     /* so its next change is not reported as an event */
};

/* One slot of a device, which may be empty. Its index stays the same while the map does. */
struct unit {
    const struct unit_type *type;
    size_t parent; /* an index in the device's units, or SITE_NO_UNIT */
    int slot;
    int parent_slot; /* the parent's slot, or 0 */
    enum truth presence;
    bool present; /* if false, the fields below have no meaning */

    int number;
    char id[24];               /* "idu7" */
    char name[SITE_NAME_SIZE]; /* given by the user, and safe to print; may be empty */
    const struct kind *kind;   /* the type's first kind until `kind_known` */
    bool kind_known;
    bool kind_stated;       /* by the user or the map, so it is not derived from the cells */
    bool heat_recovery;     /* the site file says so of this system */
    bool duplicate;         /* the other gateway of a pair lists it too; see unit_listed() */
    enum severity severity; /* of its worst active alarm */
    bool alarm_awaits_kind; /* an alarm bit is set, and is reported once the kind is known */
    bool arrival_pending;   /* it has just appeared, and gets an event once the kind is known */

    const struct cell *cells;
    size_t cell_count;            /* a snapshot leaves out the cells of other kinds */
    const uint16_t *unknown_bits; /* for each cell, the bits that a saved file lacked; or NULL */
    const struct trend *trend;    /* NULL until it has been sampled */

    /* These serve only the store. */
    bool presence_lost; /* it was present, and now its presence cannot be read */
    bool read_twice;    /* one of its cells was read again, so no single wrong reply invented it */
    bool presence_reread;         /* since the last deferred event */
    const struct event *deferred; /* change events, kept until its presence is read again */
    size_t deferred_count;
};

struct alarm {
    size_t device;
    size_t unit;                 /* SITE_NO_UNIT for a lost device or a missing unit */
    const struct point *point;   /* NULL for a lost device or a missing unit */
    const struct choice *choice; /* the value that raised it, if that value has a name */
    enum severity severity;
    bool active;    /* if false, it has cleared and is listed until it is acknowledged */
    bool stale;     /* it was active when last read, and that reading is stale */
    bool duplicate; /* the other gateway of a pair reports it too; see alarm_listed() */
    bool announced; /* it has a "raised" event and no "cleared" event yet */
    bool hidden;  /* it folded into another alarm or its unit left; kept for its "cleared" event */
    bool missing; /* it is the first member of a struct missing_unit */
    unsigned count; /* how often it was raised */
    time_t since;   /* when it was last raised or cleared */
};

enum device_state {
    DEVICE_CONNECTING, /* has not answered yet */
    DEVICE_OK,
    DEVICE_NO_DATA, /* answers, but has lost contact with its units */
    DEVICE_SILENT,  /* the line is open, and the device does not answer */
    DEVICE_OFFLINE, /* the port or the connection cannot be opened */
    DEVICE_PAUSED,  /* nothing is sent, because another master is on the bus */
    DEVICE_BLANK,   /* answers with every bit set, as some do while they restart */
    DEVICE_UNKNOWN, /* answers, but fits no map */
};

/* How it is decided whether a device is one of a pair of gateways; see pair.h. */
enum pairing {
    PAIRING_AUTOMATIC,
    PAIRING_STATED, /* by the user, so `paired` and `partner` never change */
};

struct device {
    size_t line;
    int address;
    char prefix[SITE_PREFIX_SIZE]; /* "2/" in "2/idu7"; empty on a site of one device */
    const struct map *map;         /* NULL until it is identified */
    bool guess;                    /* the map's variant is a guess */
    bool contradicted; /* the user named the map and its probes fail, so writes are refused */
    enum device_state state;
    struct error problem; /* why the state is not DEVICE_OK, or else why values are old; or empty */
    int64_t answered_ms;  /* clock_ms() of the last answered read; 0 for never */
    int64_t stale_after_ms; /* the age at which a value that can change goes stale; 0 for never */
    int64_t command_to_all_ms; /* when we last sent a command to all its units; 0 for never */
    bool first_read_done;      /* every wanted cell has been read once, or given up */
    double progress;           /* of that first read, from 0 to 1 */

    enum pairing pairing;
    bool paired;
    size_t partner;             /* the other device of the pair */
    int64_t differing_since_ms; /* since when the pair's values have differed; 0 while they agree */

    const struct unit *units; /* every slot, type by type; most may be empty */
    size_t unit_count;
    const struct alarm *alarms; /* in the order of units and points */
    size_t alarm_count;
};

struct line {
    char target[256];
    int priority; /* of our writes, from 1 to 16; 0 where the protocol has no priorities */
    struct traffic traffic;
};

enum event_type {
    EVENT_RAISED,
    EVENT_CLEARED,
    EVENT_LOST, /* a unit or a device */
    EVENT_BACK,
    EVENT_CHANGED, /* a setting */
    EVENT_GAP,     /* only in a history: nothing was recorded for a while after this */
};

struct event {
    time_t time;
    enum event_type type;
    enum severity severity;
    unsigned count;            /* above 1 when repeats of the same event have been merged */
    char unit[SITE_ID_SIZE];   /* a full id; empty for a gap of the whole site */
    char point[SITE_KEY_SIZE]; /* the key of the alarm or the setting; otherwise empty */
    char text[128];
};

#define SITE_EVENTS 500

/* The text of the events in which a device is lost or back. */
#define EVENT_CONTACT_TEXT "Contact with the device"

/* The text of the event in which a unit is back. */
#define EVENT_LISTED_TEXT "Listed by the device"

/* What a site's source can provide. Code that shows a site tests these, and never the kind of
 * source. */
struct site_features {
    bool live;     /* it follows the present; if false, it is the site as it was at `time` */
    bool events;   /* its events, and the times of its alarms, tell when things happened */
    bool trends;   /* its units have trends */
    bool traffic;  /* its lines have counters and frames */
    bool imported; /* its values come from a table, which may lack the points that they depend on */
    char saved_as[16]; /* if it is not live, what it was saved as, for messages: "dump" */
};

struct site {
    char name[SITE_NAME_SIZE];
    struct site_features features;
    int64_t now_ms;            /* the clock_ms() against which ages are measured */
    time_t time;               /* the same moment on the wall clock */
    const struct names *names; /* may be NULL */

    const struct line *lines;
    size_t line_count;
    const struct device *devices;
    size_t device_count;
    const struct event *events; /* oldest first, at most SITE_EVENTS */
    size_t event_count;
    const struct missing_unit *missing; /* see missing.h */
    size_t missing_count;
};

/* A unit by its indexes, which mean the same in every snapshot while the device keeps its map. */
struct unit_ref {
    size_t device, unit;
};

/* The device that holds a unit. The unit must belong to this site. */
const struct device *site_device_of(const struct site *site, const struct unit *unit);

/* Whether every device has finished its first read. *progress runs from 0 to 1. */
bool site_first_read_done(const struct site *site, double *progress);

/* The index of a slot in the device's units. */
size_t device_unit_index(const struct device *device, const struct unit_type *type, int slot,
                         int parent_slot);

/* Whether the device has been tried, and cannot be read now. */
bool device_lost(const struct device *device);

/* The id that stands for the device itself: "gw", "2/chiller", or "device" while it has no map. */
void device_id(const struct device *device, char *out, size_t size);

/* "idu7", or "2/idu7" on a site of several devices. */
void unit_full_id(const struct device *device, const struct unit *unit, char *out, size_t size);

/* Whether a unit belongs in lists and counts: it is present, and is no duplicate. */
bool unit_listed(const struct unit *unit);

/* The same for an alarm, whether it is active or has cleared. */
bool alarm_listed(const struct alarm *alarm);

/* "connecting", "ok", "no-data", "silent", "offline", "paused", "blank", "unknown". */
const char *device_state_name(enum device_state state);

/* "raised", "cleared", "lost", "back", "changed", "gap". */
const char *event_type_name(enum event_type type);

#endif
