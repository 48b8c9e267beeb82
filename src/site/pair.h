/* Pairs of gateways. A site with more units than one gateway can hold has two, which number their
 * units from different starts, and both list the same systems. The store marks one of the two
 * copies of each system and alarm as a duplicate, so that it is shown and counted once.
 *
 * Two gateways are a pair if the site file says so, or while they are on one line and their systems
 * agree. The functions only read the site; store/pairing.c makes and ends pairs. */
#ifndef SITE_PAIR_H
#define SITE_PAIR_H

#include "site/site.h"

/* Whether two devices could be found to be a pair: they share a line, and nothing is stated. */
bool pair_candidates(const struct device *one, const struct device *two);

/* Whether the device has such a candidate, so that their systems have to be read and compared. */
bool pair_is_possible(const struct site *site, const struct device *device);

/* The present unit of `device` that has the kind and slot of another gateway's unit, or NULL. Only
 * types that both gateways of a pair list are considered. */
const struct unit *pair_find_copy(const struct device *device, const struct unit *like);

/* The same unit as the other gateway of a pair lists it, or NULL. */
const struct unit *pair_other_unit(const struct site *site, const struct device *device,
                                   const struct unit *unit);

/* Whether this alarm is active on the other gateway of a pair. */
bool pair_other_reports(const struct site *site, const struct alarm *alarm);

#endif
