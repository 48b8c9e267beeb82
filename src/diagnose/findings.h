/* Findings: what the maps' rules over time have found. A list is a copy, which belongs to the
 * thread that asked for it, and shares only the maps with its diagnosis (diagnosis.h). */
#ifndef DIAGNOSE_FINDINGS_H
#define DIAGNOSE_FINDINGS_H

#include "map/diagnosis_rules.h"
#include "site/site.h"

/* One stretch of time for which a rule held. */
struct episode {
    time_t from; /* when the condition began, which may be before the period */
    time_t to;   /* when it ended or could no longer be judged; if `open`, the end of the period */
    bool open;   /* it lasts */
};

/* All that one rule has found on one unit. */
struct finding {
    const char *unit; /* a full id. In an imported history, a system may be in no snapshot. */
    const char *name; /* the user's name for the unit; may be empty */
    const struct kind *kind;
    const struct finding_rule *rule; /* with its title, likely cause and what to check */
    const char *text;                /* what was measured in the last episode */
    bool open;                       /* the last episode lasts */
    struct episode *episodes;        /* oldest first; at least one */
    size_t episode_count;
    time_t seconds; /* how much of the period the episodes cover */

    /* The findings of member units that this one stands for, such as those of a system's rooms.
     * They are not listed on their own. */
    struct finding *folded;
    size_t folded_count;
};

/* Start from a zeroed struct. */
struct findings {
    struct finding *list; /* the open ones first; then in the order of the units and their rules */
    size_t count;
    struct arena arena;
};

/* Leaves the struct zeroed. */
void findings_free(struct findings *findings);

#endif
