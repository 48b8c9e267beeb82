/* A site with more units than one gateway holds has a pair of them, which number their units from
 * different starts and both list the same systems. One of the two lists is marked as the twin.
 *
 * Gateways are a pair if the site file says so, or while they are on one line and their systems
 * agree. Only the site's owner calls the first two functions; the rest change nothing. */
#ifndef SITE_PAIR_H
#define SITE_PAIR_H

#include "site/site.h"

/* Pairs a device for good with the one that has this prefix, if there is one that is free. */
void site_state_pair(struct site *site, size_t device, const char *prefix);

/* Decides which devices are pairs, and marks the units and alarms that both report. */
void site_mark_twins(struct site *site);

/* Whether the device's systems have to be compared with those of another on its line. */
bool pair_is_possible(const struct site *site, const struct device *device);

/* The same unit as the other gateway of a pair lists it, or NULL. */
struct unit *pair_other_unit(const struct site *site, const struct device *device,
                             const struct unit *unit);

/* Whether the other gateway of a pair has this alarm active. */
bool pair_other_reports(const struct site *site, const struct alarm *alarm);

#endif
