/* The devices, units and series that a trend log names, and the state of each during the import.
 * The roster owns them all. One thread at a time uses it. */
#ifndef HISTORY_IMPORT_ROSTER_H
#define HISTORY_IMPORT_ROSTER_H

#include "history/import/encode.h"
#include "site/store/restore.h"

#include <sys/queue.h>

struct log_series {
    size_t index; /* in the roster */
    struct log_unit *unit;
    const struct point *point;
    time_t last_in_file; /* the time of the row that was read last */

    /* These serve runs.c and events.c. */
    size_t recorded_as; /* the writer's number for the series */
    struct raw_value value;
    struct raw_value pending; /* from the row on `pending_line`, unless that is 0 */
    int pending_line;
    bool raised;
    bool carried_over; /* it was raised before this import, so `raised_by` is not known */
    const struct choice *raised_by;
    char alarm_text[sizeof((struct event *)NULL)->text];
};

struct log_unit {
    char full_id[SITE_ID_SIZE];
    struct unit_id id;
    const struct kind *kind;
    size_t device, slot;        /* indexes in a site that roster_build_store() has made */
    struct log_series **series; /* for each point of its type; NULL where the log has none */

    /* A unit that shares its slot with another, as idu7 does with fau7, is present only from the
     * time when it has a value. */
    bool present;

    /* These serve runs.c. */
    size_t known_count;
    time_t last_row;
    bool queued;
    TAILQ_ENTRY(log_unit) queue;
};

#define ROSTER_MAX_DEVICES 256
#define ROSTER_CACHE_SIZE 4096

/* Start from a struct that is zero but for `map` and `names`, which are borrowed. */
struct roster {
    const struct map *map;
    const struct names *names; /* may be NULL */
    struct arena arena;
    const char *prefixes[ROSTER_MAX_DEVICES];
    size_t device_count;
    struct log_unit **units;
    size_t unit_count;
    struct log_series **series;
    size_t series_count;
    struct log_unit *cache[ROSTER_CACHE_SIZE]; /* by the hash of an id */
};

void roster_free(struct roster *roster);

/* Finds the series that a row is about, and adds it if it is new. Also encodes the row's value.
 * Returns NULL with the reason if the row cannot be taken, and then adds nothing. */
struct log_series *roster_take_row(struct roster *roster, const struct trend_row *row,
                                   struct raw_value *value, struct error *reason);

/* The present unit that has the slot, or NULL. */
struct log_unit *roster_slot_holder(const struct roster *roster, size_t device, size_t slot);

/* A site of the present units, without values. `target` says where they come from. The caller frees
 * the store. */
struct store *roster_build_store(const struct roster *roster, const char *target);

/* The unit in such a site. */
const struct unit *roster_site_unit(const struct site *site, const struct log_unit *unit);

#endif
