/* Which events begin and end the same alarm. Any thread may call these functions. */
#ifndef HISTORY_FILE_ALARM_EVENT_H
#define HISTORY_FILE_ALARM_EVENT_H

#include "site/site.h"

/* Whether the event begins something that a later event ends: an alarm, or the loss of a unit or a
 * device. */
bool alarm_event_begins(const struct event *event);

/* Whether `later` ends the alarm that `begun` began, or begins it again. */
bool alarm_events_match(const struct event *begun, const struct event *later);

#endif
