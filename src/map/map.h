/* The model of a device, as a map file describes it. Most fields are named after the file's keys,
 * which vrftop-map(5) explains. map/load/load.h loads a map.
 *
 * A map has unit types. A unit type is an array of slots in the device's address space. Each slot
 * is empty or holds one unit, and that unit is of one of the type's kinds. A "lone" unit is the
 * only unit of its type and has no number, such as the gateway itself. A point is one named value
 * of a unit, stored in one or more cells (see base/address.h).
 *
 * A loaded map never changes, so any thread may read it. The map owns everything that it points to,
 * including whatever these functions return. */
#ifndef MAP_MAP_H
#define MAP_MAP_H

#include "base/address.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/serial.h"

#define MAP_POINT_CELLS 32 /* the longest point: a text of 64 characters */
#define MAP_TREND_SERIES 3

enum severity {
    SEVERITY_NONE,
    SEVERITY_NOTICE,
    SEVERITY_FAULT,
};

enum encoding {
    ENCODING_FLAG, /* yes or no */
    ENCODING_ENUM,
    ENCODING_U16,
    ENCODING_S16,
    ENCODING_FIXED, /* 8.8 fixed point */
    ENCODING_FLOAT, /* two words, high first, or one analog object */
    ENCODING_TIME,  /* hour in the high byte, minute in the low */
    ENCODING_MASK,  /* a set of numbered members, one bit each */
    ENCODING_TEXT,
};

/* What a change of a point's value is to `vrftop diff`. */
enum compare_as {
    COMPARE_NEVER, /* nothing, because the value changes by itself */
    COMPARE_SETTING,
    COMPARE_IDENTITY,
};

/* A named value of a point: a member of an enumeration, or a special code of a number. The codes
 * that a map lists in `also` (valid although out of range) and in `none` ("no value") are choices
 * with an empty key. */
struct choice {
    const char *key;
    const char *label;
    /* The keys of the readings that confirm a write of this choice. Ends in NULL; may be empty. */
    const char **shows;
    int32_t read, read_last; /* the range of codes that are decoded as this choice */
    int32_t write;
    bool readable, writable;
    bool invalid; /* the choice means "no value" */
    bool alarm;   /* the choice raises the point's alarm */
};

/* The address of a cell or a point in every slot of a type. For a given slot, the address is base +
 * slot * stride + parent_slot * parent_stride. */
struct place {
    struct address base;
    uint32_t stride, parent_stride;
};

/* Describes a cell that every unit of a type has. Points that are bits of the same word share one
 * cell. */
struct cell_place {
    struct place place;
    bool joined;        /* must be read in the same request as the previous cell */
    bool presence;      /* tells whether the unit exists, so it is kept for empty slots too */
    bool for_discovery; /* the presence, number or kind of some unit depends on the cell */
};

struct range {
    double min, max;
};

struct point {
    const char *key;
    const char *label;
    const char *group;       /* the point's heading in the detail view and in forms */
    const char *unit;        /* "°C"; "" for none */
    const struct kind *kind; /* NULL if every kind of the type has this point */

    /* Decoding: number = (raw + offset) * scale. */
    enum encoding encoding;
    bool readable;
    bool constant; /* the value seldom changes, so it is read rarely */
    bool required; /* if the device refuses the point, it is unread and not unsupported */
    bool internal; /* used by discovery or other points; dumped, but not shown by default */
    /* The point reads back what was last written to another point's `setting` address, so its cells
     * hold write codes. */
    bool as_written;
    size_t cell, cell_count; /* the point's range in the type's `cells` */
    int bit, bit_stride;     /* the position of a bit field; bit is -1 for a whole cell */
    int width;               /* the number of bits in a bit field or a mask */
    int first;               /* the number of a mask's lowest member */
    double scale, offset;
    int decimals;
    struct range range; /* a reading outside this range is invalid */
    const struct choice *choices;
    size_t choice_count;
    const struct expr *fitted; /* while false, the point has no value; NULL means always fitted */
    const struct expr *suspect_when; /* while true, the reading is not shown; may be NULL */
    const struct expr *invalid_when; /* while true, the reading is out of range; may be NULL */
    /* The points in which the device reports this point's decimals and limits; each may be NULL. */
    const struct point *decimals_from, *min_from, *max_from;
    /* The most by which two paired gateways' readings may differ; negative if not compared. */
    double pair_tolerance;
    enum compare_as compare;
    /* Its number, from 1, among the points of its type that findings or the usage name; or 0. */
    uint16_t input;
    bool affects_inputs; /* another such point depends on it, or it says who owns the unit */

    /* Alarms. */
    enum severity severity;
    bool link_fault; /* while this point is set, the unit's other values are stale */
    bool urgent;     /* a life-safety alarm, which ranks above every other alarm */
    const char *alarm_label;
    const char *hint; /* what a technician should check first, or NULL */
    const char *code; /* the error code that the wall controller probably shows, or NULL */
    /* Key patterns of the alarms that hide this alarm while they are active, or NULL. */
    const char **folds_into;

    /* Writing. */
    bool writable;
    bool readback;  /* the reading shows whether a write took effect */
    bool ambiguous; /* the reading shows what the unit is doing, not what was set */
    /* If not NULL, the user must type the unit's id to change the point, and this text says why. */
    const char *hazard;
    bool reaches_all; /* a write is a command to every unit behind the device */
    struct place write_place;
    struct range set_range;
    double step;
    const struct expr *blind;  /* while true, the reading cannot confirm a write; or NULL */
    const struct expr *effect; /* becomes true when a command has worked; or NULL */
    /* The kind on every unit of which `effect` must become true; NULL for the written unit only. */
    const struct kind *effect_on;
};

/* A check on an edit, which is evaluated when one of the points in `on` changes. */
struct rule {
    const char *name;
    const char *say;         /* the message for the user */
    const struct point **on; /* ends in NULL */
    const struct expr *when; /* NULL for always */
    bool refuse;             /* true refuses the edit; false only warns */
    /* The rule is skipped if the site file marks the unit's system as heat recovery. */
    bool unless_heat_recovery;
};

/* One entry in the order in which an edit's points are written. */
struct write_step {
    const struct point *point;   /* NULL stands for every point that no other entry names */
    const struct choice *choice; /* NULL for any value */
};

enum column_style {
    COLUMN_VALUE, /* the first of `points` that has a value */
    COLUMN_FLAGS, /* the `tags` of those `points` that are on */
    COLUMN_TREND, /* the kind's first trend series */
};

struct column {
    const char *title;
    enum column_style style;
    int priority; /* as the screen narrows, 9 is dropped first and 1 last */
    size_t count;
    const struct point **points;
    const char **tags;
};

struct kind {
    const char *id;    /* "idu": the prefix of unit ids */
    const char *label; /* "Indoor unit" */
    const char *pane;  /* the title of the list, "Indoor units"; NULL if the kind is not listed */
    const char *noun;  /* "indoor", "system": the word after a count of one */
    const char *nouns; /* "indoor", "systems": the word after any other count */
    const struct unit_type *type;
    /* When a slot holds this kind. NULL for the type's first kind, which is the default. */
    const struct expr *when;

    /* The kind's own points and the type's common points, in display order, group by group. */
    const struct point **points;
    size_t point_count;
    const struct point *link_fault; /* the point that has `link_fault` set, or NULL */
    /* Summaries count a unit as running while this point is non-zero or `on`. May be NULL. */
    const struct point *running;
    struct column *columns;
    size_t column_count;
    const struct point *trend[MAP_TREND_SERIES];
    size_t trend_count;
    struct rule *rules;
    size_t rule_count;
    struct write_step *order;
    size_t order_count;

    /* See diagnosis_rules.h. */
    struct reason_rule *reasons;
    size_t reason_count;
    struct finding_rule *findings;
    size_t finding_count;
    struct usage_rule *usage;
};

/* A name by which a condition refers to another unit. Either `number` is set, or both `same` and
 * `flag` are. */
struct relation {
    const char *name;
    const struct kind *target;
    const struct point *number; /* the point of this unit that holds the other unit's number */
    const struct point *same;   /* the other unit has the same type, and the same value here */
    const struct point *flag;   /* the other unit has this point on */
};

/* An array of slots that share a layout, and the kinds of unit that a slot can hold. */
struct unit_type {
    size_t index;                   /* into the map's types; parents come first */
    const struct unit_type *parent; /* NULL for a top-level type */
    int count;                      /* the number of slots in each parent; 0 for a lone unit */
    int first;                      /* the unit number of slot 0 */
    /* If not NULL, this point of a lone unit gives the number of slot 0, in place of `first`. */
    const struct point *first_from;
    const struct unit_type *first_from_type; /* the type of that lone unit */
    const struct expr *present;              /* NULL for always */
    const struct expr *overflow; /* true if the device has more units than slots; may be NULL */
    bool counted;                /* the verdict counts these units, as in "24 units" */
    bool shared;                 /* both gateways of a pair list these units */
    bool any_kind_alarms;        /* an alarm counts even if it belongs to another kind */

    struct kind *kinds;
    size_t kind_count;
    struct point *points;
    size_t point_count;
    struct cell_place *cells;
    size_t cell_count;
    struct relation *relations;
    size_t relation_count;
    uint16_t input_count; /* how many of its points have an `input` */
};

enum probe_expect {
    PROBE_ONE_OF,   /* every cell is one of `codes` */
    PROBE_NONE_OF,  /* no cell is one of `codes` */
    PROBE_NON_ZERO, /* some cell is not zero */
    PROBE_ZERO,     /* every cell is zero or refused */
    PROBE_ANSWER,   /* some cell is answered */
    PROBE_REFUSAL,  /* every cell is refused */
};

enum probe_role {
    PROBE_REQUIRED, /* the probe must hold, or else the device does not match the map */
    PROBE_SIGN,     /* if the probe holds, that is evidence for this variant of the device */
    /* If the probe holds, that is evidence for another variant. It contradicts a map that the user
     * named, unless one of that map's signs holds too. */
    PROBE_RIVAL,
    PROBE_ROLE_COUNT,
};

/* A read that helps to identify a device: `count` cells from `at`, `stride` apart. If `sampled` is
 * set, only a few of those cells are read, chosen from those whose bit is set in the `count` bits
 * that start at `among`. */
struct probe {
    struct address at, among;
    int count, stride;
    bool sampled;
    enum probe_role role;
    enum probe_expect expect;
    const uint32_t *codes;
    size_t code_count;
};

/* The DIP switches that set the device's address, lowest bit first. */
struct switches {
    const char **banks; /* names, ending in NULL; NULL if the device has no switches */
    int size;
    const char *note; /* may be empty */
};

struct map {
    const char *name;  /* "gree-mini-2.1" */
    const char *title; /* "Gree Mini V2.1" */
    const char *file;
    bool by_path;      /* loaded from a path, so another map may have the same name */
    uint32_t checksum; /* of all its settings and those of its bases, but not of comments */
    struct serial serial;
    struct switches switches;
    const char *no_data_label, *no_data_hint; /* what exception 04 means; each may be NULL */
    int settle_ms; /* how long a written value must read back before it is confirmed */
    struct probe *probes;
    size_t probe_count;
    int rank;              /* lower ranks are tried first */
    bool guess;            /* the variant is uncertain even when one of the map's signs holds */
    const char **kind_ids; /* every kind that the map or its bases describe; ends in NULL */
    struct unit_type *types;
    size_t type_count;
    struct arena arena;
};

void map_free(struct map *map);

/* Look-ups ignore case and return NULL for no match. */
const struct kind *map_kind(const struct map *map, const char *id);
const struct point *kind_point(const struct kind *kind, const char *key);
const struct choice *point_choice(const struct point *point, const char *key);

/* Returns the kind's point key that is most similar to `key`, for "did you mean" messages. */
const char *kind_nearest_key(const struct kind *kind, const char *key);

/* Returns the address in one slot. Slots count from 0; `parent_slot` is 0 if there is no parent. */
struct address place_address(struct place place, int slot, int parent_slot);

/* Returns the number of slots in each parent, which is 1 for a lone unit. */
int type_slots(const struct unit_type *type);

/* Returns the number of slots of the parent type, or 1 if there is no parent. */
int type_parent_slots(const struct unit_type *type);

/* The relation that leads from a unit to the one that it belongs to, such as an indoor unit's
 * system. Returns NULL if there is none, or if the type has a parent. */
const struct relation *type_owner_relation(const struct unit_type *type);

/* The type of the unit that a unit belongs to, as its parent or by that relation; or NULL. */
const struct unit_type *type_owner(const struct unit_type *type);

bool type_has_alarms(const struct unit_type *type);

/* Whether the site's verdict depends on which units of this type are present. */
bool type_affects_health(const struct unit_type *type);

/* Whether an alarm of `point` is hidden while one of `other` is active, as far as `folds_into`
 * says. `otherwise` is the answer if none of its patterns matches. */
bool point_folds_into(const struct point *point, const struct point *other, bool otherwise);

/* Returns where a point is read, or where it is written if it is write-only. */
struct place point_place(const struct unit_type *type, const struct point *point);

/* Returns the lowest bit of a bit field in the given slot. */
int point_bit(const struct point *point, int slot);

/* Formats a point's address in one slot: "holding:266", "input:5923.8". */
void point_format_address(const struct unit_type *type, const struct point *point, int slot,
                          int parent_slot, char *out, size_t size);

/* Formats a unit's id: "gw", "idu7", "sys3.2". */
void kind_unit_id(const struct kind *kind, int number, int parent_number, char *out, size_t size);

/* Returns "fault", "notice" or "ok". */
const char *severity_name(enum severity severity);

/* Returns the name that map files use, such as "u16". */
const char *encoding_name(enum encoding encoding);

#endif
