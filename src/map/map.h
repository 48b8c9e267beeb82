/* The model of a device, as a map file describes it (see vrftop-map(5)).
 *
 * A map has unit types. A type is a run of slots in the device's address space, and a slot holds
 * a unit of one of the type's kinds. A loaded map never changes, so any thread may read it; it
 * owns everything that it points to. */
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

/* A named value: a member of an enumeration, or a special code of a number. A code that is merely
 * valid outside its number's range has an empty key. */
struct choice {
    const char *key;
    const char *label;
    const char **shows; /* the readings that confirm it once written; ends in NULL, may be empty */
    int32_t read, read_last; /* the codes that read as it */
    int32_t write;
    bool readable, writable;
    bool invalid; /* it stands for "no value" */
    bool alarm;   /* it raises the point's alarm */
};

/* An address in every slot: base + slot * stride + the parent's slot * outer_stride. */
struct place {
    struct address base;
    uint32_t stride, outer_stride;
};

/* One cell that each unit of a type keeps. Points that are bits of a word share it. */
struct cell_place {
    struct place place;
    bool joined;   /* must come in the same read as the cell before it */
    bool presence; /* decides whether the unit exists, so it is kept for empty slots too */
    bool deciding; /* decides the presence, the number or the kind of some unit */
};

struct range {
    double min, max;
};

struct point {
    const char *key;
    const char *label;
    const char *group;       /* the heading that it stands under in details and forms */
    const char *unit;        /* "°C"; "" for none */
    const struct kind *kind; /* NULL when every kind of the type has it */

    /* Decoding: number = (raw + offset) * scale. */
    enum encoding encoding;
    bool readable;
    bool constant;   /* read rarely */
    bool required;   /* a refusal counts as unread, not as unsupported */
    bool internal;   /* serves discovery or other points: dumped, but not shown by default */
    bool as_written; /* the stored half of a setting/status pair: it reads in write codes */
    size_t cell, cell_count; /* in the type's cells */
    int bit, bit_stride;     /* of a bit field; bit is -1 for a whole cell */
    int width;               /* bits of a field or a mask */
    int first;               /* the number of a mask's lowest member */
    double scale, offset;
    int decimals;
    struct range range; /* of a believable reading */
    const struct choice *choices;
    size_t choice_count;
    const struct expr *fitted;       /* when false, there is no value; NULL for always */
    const struct expr *invalid_when; /* when true, the reading is out of range; NULL for never */
    const struct point *decimals_from, *min_from, *max_from; /* reported by the device itself */
    double
        pair_tolerance; /* how far a pair of gateways may differ on it; negative if not compared */

    /* Alarms. */
    enum severity severity;
    bool link_fault; /* while set, the unit's other values are stale */
    bool urgent;     /* life safety: stands above every other alarm */
    const char *alarm_label;
    const char *hint;        /* what to look at first, or NULL */
    const char *code;        /* what the wall controller likely shows, or NULL */
    const char **folds_into; /* key patterns of the alarms that make this one redundant, or NULL */

    /* Writing. */
    bool writable;
    bool readback;      /* the reading shows whether a write took effect */
    bool ambiguous;     /* the reading does not tell what was set */
    const char *hazard; /* why the unit's id must be typed to change it, or NULL */
    bool reaches_all;   /* a command to every unit behind the device */
    struct place write_place;
    struct range set_range;
    double step;
    const struct expr *blind;     /* while true, the reading cannot confirm a write; or NULL */
    const struct expr *effect;    /* becomes true when a command has worked; or NULL */
    const struct kind *effect_on; /* it must do so on every unit of this kind; NULL for our own */
};

/* A precaution, judged when one of the points that it is `on` changes. */
struct rule {
    const char *name;
    const char *say;
    const struct point **on;   /* ends in NULL */
    const struct expr *when;   /* NULL for always */
    bool refuse;               /* otherwise it warns */
    bool unless_heat_recovery; /* lifted where the site file says so of the unit's system */
};

/* One step of the order in which an edit's writes go out. */
struct write_step {
    const struct point *point;   /* NULL stands for every point that is not named */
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
    int priority; /* 1 is kept longest as the screen narrows, 9 goes first */
    size_t count;
    const struct point **points;
    const char **tags;
};

struct kind {
    const char *id;    /* "idu": the prefix of unit ids */
    const char *label; /* "Indoor unit" */
    const char *pane;  /* "Indoor units", or NULL for a kind that is in no list */
    const char *noun;  /* "indoor", "system": for counts */
    const char *nouns; /* "indoor", "systems" */
    const struct unit_type *type;
    const struct expr *when; /* NULL for the type's first kind, which is the default */

    const struct point **points; /* its own and the type's, in display order: group by group */
    size_t point_count;
    const struct point *link_fault; /* the one that says so, or NULL */
    const struct point *running; /* counts as "on" in summaries while non-zero or `on`; or NULL */
    struct column *columns;
    size_t column_count;
    const struct point *trend[MAP_TREND_SERIES];
    size_t trend_count;
    struct rule *rules;
    size_t rule_count;
    struct write_step *order;
    size_t order_count;
};

/* How an expression gets from one unit to another. */
struct relation {
    const char *name;
    const struct kind *target;
    const struct point *number; /* our point that holds the target's number; or else: */
    const struct point *same;   /* another unit of our type that agrees with us on this point */
    const struct point *flag;   /* and has this one on */
};

struct unit_type {
    size_t index;                   /* in the map's types; parents come first */
    const struct unit_type *parent; /* NULL at the top */
    int count;                      /* slots (in each parent); 0 for a lone, unnumbered unit */
    int first;                      /* the number of slot 0 ... */
    const struct point *first_from; /* ... unless this point of a lone unit gives it */
    const struct unit_type *first_owner;
    const struct expr *present;  /* NULL for always */
    const struct expr *overflow; /* the device has more of them than there are slots; or NULL */
    bool counted;                /* these are the "24 units" of the verdict */
    bool shared;                 /* two gateways of one site both list these units */
    bool any_kind_alarms;        /* an alarm counts even if it belongs to another kind */

    struct kind *kinds;
    size_t kind_count;
    struct point *points;
    size_t point_count;
    struct cell_place *cells;
    size_t cell_count;
    struct relation *relations;
    size_t relation_count;
};

enum probe_expect {
    PROBE_IS,      /* every cell is one of `codes` */
    PROBE_IS_NOT,  /* no cell is one of `codes` */
    PROBE_ANY,     /* some cell is not zero */
    PROBE_NONE,    /* every cell is zero or refused */
    PROBE_ANSWER,  /* some cell is answered */
    PROBE_REFUSAL, /* every cell is refused */
};

enum probe_role {
    PROBE_REQUIRED, /* it must hold, or the map is contradicted */
    PROBE_SIGN,     /* it speaks for this variant */
    PROBE_RIVAL,    /* it speaks for another, and contradicts a named map that shows no sign */
    PROBE_ROLES,
};

/* A read that tells devices apart: `count` cells, `stride` apart. With `sampled`, only a few of
 * them are read, from those whose bit is set in the run of `count` bits at `among`. */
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
    const char **banks; /* ends in NULL; NULL when the device has none */
    int size;
    const char *note; /* may be empty */
};

struct map {
    const char *name;  /* "gree-mini-2.1" */
    const char *title; /* "Gree Mini V2.1" */
    const char *file;
    bool by_path; /* it was asked for as a file, so another map may have the same name */
    struct serial serial;
    struct switches switches;
    const char *no_data_label, *no_data_hint; /* what exception 04 means here; may be NULL */
    int settle_ms; /* how long a change must show before it is confirmed */
    struct probe *probes;
    size_t probe_count;
    int rank;              /* lower ranks are tried first */
    bool guess;            /* even its signs leave the variant in doubt */
    const char **kind_ids; /* all that it or its bases describe; ends in NULL */
    struct unit_type *types;
    size_t type_count;
    struct arena arena;
};

void map_free(struct map *map);

/* Look-ups ignore case and return NULL for no match. */
const struct kind *map_kind(const struct map *map, const char *id);
const struct point *kind_point(const struct kind *kind, const char *key);
const struct choice *point_choice(const struct point *point, const char *key);

/* For "did you mean": the key that is most like a mistyped one. */
const char *kind_nearest_key(const struct kind *kind, const char *key);

/* Slots count from 0; `outer` is the parent's slot, or 0. */
struct address place_address(struct place place, int slot, int outer);

/* The number of slots: at least 1. */
int type_slots(const struct unit_type *type);

/* The number of the parent's slots, or 1. */
int type_outers(const struct unit_type *type);

bool type_has_alarms(const struct unit_type *type);

/* Whether it matters to the verdict which of the type's units there are. */
bool type_affects_health(const struct unit_type *type);

/* Where a point is read, or written if it cannot be read. */
struct place point_place(const struct unit_type *type, const struct point *point);

/* The lowest bit of a bit field. */
int point_bit(const struct point *point, int slot);

/* A point's place in one slot, in words: "holding:266", "input:5923.8". */
void point_source(const struct unit_type *type, const struct point *point, int slot, int outer,
                  char *out, size_t size);

/* A unit's id: "gw", "idu7", "sys3.2". `outer_number` is the number of its parent. */
void kind_unit_id(const struct kind *kind, int number, int outer_number, char *out, size_t size);

/* "fault", "notice", "ok". */
const char *severity_name(enum severity severity);

/* As a map spells it: "u16". */
const char *encoding_name(enum encoding encoding);

#endif
