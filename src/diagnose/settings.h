/* What the user has stated about findings: changed thresholds, and muted rules. One thread fills
 * the list before a diagnosis starts. After that any thread may read it. */
#ifndef DIAGNOSE_SETTINGS_H
#define DIAGNOSE_SETTINGS_H

#include "site/names.h"

struct finding_setting {
    const char *rule;
    const char *threshold; /* NULL mutes the rule */
    double number;
    const struct name *unit; /* selects one unit, as name_matches_unit() does; NULL for all */
};

/* A setting for one unit wins over a setting for all. A zeroed struct leaves the maps' rules as
 * they are. */
struct finding_settings {
    const struct finding_setting *list;
    size_t count;
    bool fahrenheit; /* for the temperatures in the findings' texts */
};

#endif
