/* Decides which of a device's cells are to be read, and sorts them into tiers by purpose. The
 * functions only read the site. */
#ifndef POLL_PLAN_TIERS_H
#define POLL_PLAN_TIERS_H

#include "poll/plan/planner.h"
#include "poll/plan/scope.h"
#include "site/site.h"

/* A cell is in the first tier that needs it. The selected unit's cells are also in TIER_SELECTED.
 * If reads do not repeat, only TIER_DISCOVERY and TIER_FIRST_VALUES are used. */
enum tier {
    TIER_DISCOVERY,    /* read once: which units there are, and the kinds of those with an alarm */
    TIER_FAULTS,       /* fault points, and the presence of units */
    TIER_OTHER_ALARMS, /* read once: notices, and the alarms of a unit's other possible kinds */
    TIER_FIRST_VALUES, /* values and constants that have not been read yet */
    TIER_VALUES,
    TIER_CONSTANTS,
    TIER_SELECTED,
    TIER_COUNT,
};

struct tier_options {
    const struct read_scope *scope;
    size_t selected;  /* a unit of the device, or SITE_NO_UNIT */
    bool kinds_first; /* the device refuses to read the alarms of a kind that a unit is not */
};

/* Fills `tiers`, which are TIER_COUNT empty lists, with sorted cells. */
void tiers_collect(const struct tier_options *options, const struct site *site,
                   const struct device *device, struct cell_list *tiers);

struct wanted_cell wanted_cell_of(const struct device *device, const struct unit *unit,
                                  size_t cell);

#endif
