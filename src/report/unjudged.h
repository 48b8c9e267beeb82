/* Finds the values that the rules over time lack, so that a rule that could not run is not taken
 * for one that found nothing. The labels belong to the maps. The diagnosis's thread calls this. */
#ifndef REPORT_UNJUDGED_H
#define REPORT_UNJUDGED_H

#include "diagnose/diagnosis.h"

#define UNJUDGED_MAX_LABELS 64

/* Labels of points, each only once. */
struct unread_labels {
    const char *list[UNJUDGED_MAX_LABELS];
    size_t count;
};

struct unjudged {
    size_t unit_count; /* that could never be compared with their setpoints, for lack of values */
    struct unread_labels for_setpoint; /* those values */
    struct unread_labels for_others;   /* the other unread values that rules name */
};

/* `site` is the last snapshot that the diagnosis has judged. */
void unjudged_find(const struct site *site, const struct diagnosis *diagnosis,
                   struct unjudged *out);

#endif
