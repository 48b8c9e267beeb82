/* Shows some of the devices of a site that another process reads, as this process would show them
 * if it read them itself: with its own lines, prefixes, pairs, names, heat recovery systems and
 * expected units. One thread uses a subset. */
#ifndef SITE_STORE_SUBSET_H
#define SITE_STORE_SUBSET_H

#include "site/site.h"

struct subset;

/* `own` has the lines and devices that are wanted, with their stated maps and pairs, and the user's
 * names. `devices` gives the index of each in the other site. Both are borrowed. With
 * `only_present`, these are left out: events, alarms that have cleared, and units that only the
 * other process expects. The caller frees the result with subset_free(). */
struct subset *subset_new(const struct site *own, const size_t *devices, bool only_present);
void subset_free(struct subset *subset);

/* What the snapshots must tell about the process that reads the other site. */
struct subset_owner {
    int64_t max_age_ms;        /* older values are stale, whatever it says; 0 for no limit */
    struct error why_old;      /* becomes the problem of the first device that has such alarms */
    struct error pause_advice; /* is added to the problem of a paused device */
};

void subset_set_owner(struct subset *subset, const struct subset_owner *owner);

/* Gives a site with the wanted devices, without copying their units. It is valid until `other`
 * changes. Only its units and cells may be used: its alarms still refer to `other`. */
const struct site *subset_borrow(struct subset *subset, const struct site *other);

/* Makes `snapshot` (zeroed, or an earlier snapshot) a copy of the wanted part of `other`. A unit
 * for which the user has no name keeps the one that it has there. */
void subset_snapshot(struct subset *subset, const struct site *other, struct site *snapshot);

/* As store_acknowledge(), for the units that only this process expects. */
void subset_acknowledge(struct subset *subset);

#endif
