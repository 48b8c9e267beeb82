/* The site file's settings for findings: changed thresholds, and muted rules. They belong to the
 * arena that they are read into. Main thread only. */
#ifndef CLI_SITE_FINDINGS_H
#define CLI_SITE_FINDINGS_H

#include "base/conf.h"

#define ALL_UNITS SIZE_MAX

/* One statement about a rule. If it neither mutes nor has a threshold, it changes nothing. */
struct site_finding {
    const struct conf *at;
    const char *rule;      /* in lower case */
    const char *threshold; /* or NULL; its value is at->number */
    bool mutes;
    size_t unit; /* an index into the site file's units, or ALL_UNITS */
    struct site_finding *next;
};

/* Start from a zeroed struct. */
struct site_findings {
    struct site_finding *first, *last; /* the site's own, and then those of each unit */
    size_t count;
};

/* Adds the `findings` and `mute` of a group, which is the whole file or a unit's entry. Read the
 * file's first. Only their form is checked; site_findings_check.h compares them with the maps. */
bool site_findings_read(struct site_findings *findings, const struct conf *group, size_t unit,
                        struct arena *arena, struct error *error);

#endif
