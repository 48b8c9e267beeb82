/* What stands in a unit's way now, by the reasons in its map. It needs no history. The functions
 * only read the site. */
#ifndef DIAGNOSE_REASONS_H
#define DIAGNOSE_REASONS_H

#include "map/diagnosis_rules.h"
#include "site/site.h"

#define REASONS_MAX 8

struct reason {
    const struct reason_rule *rule;
    char tag[48];   /* "sys2 fault"; may be empty */
    char text[320]; /* "Its system sys2 has a fault: Refrigerant loss protection (likely U4)" */
};

struct reasons {
    struct reason list[REASONS_MAX]; /* in the order of the map */
    size_t count;
};

/* Gives the reasons that are known to hold. One that depends on an unread or stale value is left
 * out, so an empty list does not say that all is well. */
void reasons_of_unit(const struct site *site, const struct device *device, const struct unit *unit,
                     bool fahrenheit, struct reasons *out);

#endif
