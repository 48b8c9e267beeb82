/* The alarms that were open when the last recording ended. A new recording meets each of them
 * again. If it is still active, its "raised" event is a repeat, and is left out so that the alarm
 * keeps its real beginning. If it has ended meanwhile, no event would say so, and one is made.
 * Private to this folder. */
#ifndef HISTORY_RECORD_EARLIER_ALARMS_H
#define HISTORY_RECORD_EARLIER_ALARMS_H

#include "site/site.h"

struct earlier_alarms {
    struct event *events; /* those that began them; free() it */
    size_t count;
};

/* Forgets the alarm that the event is about, if there is one. Returns whether the event only
 * repeats that alarm's beginning. */
bool earlier_alarms_settle(struct earlier_alarms *alarms, const struct event *event);

/* If the site proves that one of the alarms has ended, forgets it and gives the event for that. */
bool earlier_alarms_take_ended(struct earlier_alarms *alarms, const struct site *site,
                               struct event *out);

#endif
