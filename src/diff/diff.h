/* What differs between two sites: settings, identity, alarms and units. Measurements and running
 * state are left out; a point's `compare` in the map says which it is. Whatever could not be
 * compared is listed too, so that it never passes for "the same".
 *
 * The sites may have different maps, prefixes and targets. A diff points into their maps, but not
 * into the sites. Any thread that owns both snapshots may call these functions. */
#ifndef DIFF_DIFF_H
#define DIFF_DIFF_H

#include "site/site.h"

enum diff_type {
    DIFF_MAP, /* the device has another map */
    DIFF_ADDED,
    DIFF_GONE,
    DIFF_KIND, /* the slot holds another kind of unit */
    DIFF_RAISED,
    DIFF_CLEARED,
    DIFF_SETTING,
    DIFF_IDENTITY,
    DIFF_NOT_COMPARED, /* no difference, but a part of which that is not known */
};

/* One side of a difference. For a setting or an identity it is a value, and otherwise a key. */
struct diff_side {
    const struct point *point;
    struct value value;
    const char *key; /* the name of a map or the id of a kind; or NULL */
};

struct diff_entry {
    enum diff_type type;
    char unit[SITE_ID_SIZE];   /* a full id, as the new site has it if it has the unit */
    char name[SITE_NAME_SIZE]; /* may be empty */
    const struct point *point; /* NULL if the entry is about a whole unit or device */
    struct diff_side old, new;
    char text[192];    /* use diff_describe(), which also words the values */
    size_t values;     /* how many values were not compared, from `point` on */
    size_t group_size; /* if it is the first of a group, how many entries that has; otherwise 0 */
};

/* Start from a zeroed struct. The entries come unit by unit. An entry that many units share comes
 * after all those, in a group, so that it does not bury them. */
struct diff {
    struct diff_entry *entries;
    size_t count;
    size_t differences; /* the entries that are not DIFF_NOT_COMPARED */
    size_t compared;    /* the values that both sites have */
    struct {
        size_t devices, units, values;
    } not_compared;
    bool partial; /* there are units or values that neither site holds */
};

/* Replaces what `diff` holds. */
void diff_sites(struct diff *diff, const struct site *old, const struct site *new);
void diff_free(struct diff *diff);

/* Whether all that either site holds was compared, and that was more than nothing. */
bool diff_is_complete(const struct diff *diff);

/* How much a site holds of what a diff compares. */
struct diff_coverage {
    size_t values; /* that have been read */
    bool whole;    /* no device, unit or value is still to be read */
};

struct diff_coverage diff_coverage(const struct site *site);

#define DIFF_TEXT_SIZE 320

/* "Setpoint: from 24 °C to 22 °C", "New fault: Outlet air sensor fault (likely dL)". */
void diff_describe(const struct diff_entry *entry, bool fahrenheit, char *out, size_t size);

/* "3 differences. Not compared: 1 unit, 12 values." */
void diff_summarise(const struct diff *diff, char *out, size_t size);

#endif
