/* What the console says about why a unit is not doing its job: the findings of the moment that is
 * shown, and a word or two for each unit's row. Main thread only. */
#ifndef UI_MODEL_WHY_H
#define UI_MODEL_WHY_H

#include "diagnose/feed.h"
#include "ui/model/display.h"

/* Start from a zeroed struct, and free it with why_free(). */
struct why {
    enum feed_state state;
    double progress;          /* with FEED_CATCHING_UP, from 0 to 1 */
    struct error error;       /* with FEED_NO_PAST */
    bool awaits_past;         /* with FEED_NO_PAST: a recorder is about to provide it */
    time_t judged_seconds;    /* how much time the findings rest on */
    struct period period;     /* it ends at the moment that is shown */
    struct findings findings; /* of that period; empty while catching up */

    struct why_tag *tags; /* only for the units that have one */
    size_t tag_count;
};

void why_free(struct why *why);

/* Works out the tags again, from a snapshot and the findings. */
void why_update_tags(struct why *why, const struct site *site, const struct display *display);

/* The most telling of a unit's reasons and open findings, such as "sys2 fault". It is absent if
 * there is none. */
struct display_text why_tag(const struct why *why, struct located_unit located);

/* The open findings are the first of the list. */
size_t why_open_count(const struct why *why);

/* A finding of one unit. Start from a zeroed struct. */
struct unit_finding {
    const struct finding *finding;
    const struct finding *folded_into; /* its system's finding that stands for it, or NULL */
    size_t listed, member;             /* where the search goes on */
};

/* Advances to the unit's next finding, open or not, and returns false after the last. */
bool why_next_finding(const struct why *why, struct located_unit located, struct unit_finding *at);

/* The finding's unit. Its `unit` is NULL if the snapshot does not list it. */
struct located_unit why_locate(const struct site *site, const struct finding *finding);

/* When the last episode began, or when it ended if it is not open. */
time_t why_finding_time(const struct finding *finding);

#endif
