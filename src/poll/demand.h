/* Which of a device's cells are to be read, and how urgently. Reads a site; changes nothing. */
#ifndef POLL_DEMAND_H
#define POLL_DEMAND_H

#include "poll/planner.h"
#include "poll/poller.h"

/* A cell is in the first of these that has a use for it. The selected unit's are in two. */
enum tier {
    TIER_DISCOVERY, /* read once: which units there are, and the kinds that cannot wait */
    TIER_FAULTS,    /* with the presence of units */
    TIER_SURVEY,    /* read once: notices, and the alarms of kinds that a unit may turn out to be */
    TIER_UNREAD,    /* values and constants, until they have been read */
    TIER_VALUES,
    TIER_CONSTANTS,
    TIER_SELECTED,
    TIER_COUNT,
};

struct demand {
    const struct poll_plan *plan;
    size_t selected;  /* a unit of the device, or SITE_NO_UNIT */
    bool kinds_first; /* the device refuses to be surveyed */
};

/* Fills `tiers` (TIER_COUNT empty lists) with sorted wants. */
void demand_collect(const struct demand *demand, const struct site *site,
                    const struct device *device, struct wants *tiers);

struct want want_of(const struct device *device, const struct unit *unit, size_t cell);

/* Whether a unit of unknown kind has shown something in the points of another kind than the
 * default. Its own faults are read again only once its kind is known, so that should not wait. */
bool demand_doubts_kind(const struct unit *unit);

#endif
