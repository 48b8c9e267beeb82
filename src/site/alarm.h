/* A site's alarms in order of urgency, and the words for them. The functions only read the site. */
#ifndef SITE_ALARM_H
#define SITE_ALARM_H

#include "site/site.h"

/* Whether the point is an alarm that counts for this unit, or may count once its kind is known. */
bool alarm_applies_to_unit(const struct unit *unit, const struct point *point);

/* All listed alarms: urgent ones, faults, notices, and then those that have cleared. The caller
 * frees the array, whose elements point into the site. */
const struct alarm **site_alarms(const struct site *site, size_t *count);

bool alarm_is_device_lost(const struct alarm *alarm);

/* The alarm's unit, or NULL for a lost device or a missing unit. */
const struct unit *alarm_unit(const struct site *site, const struct alarm *alarm);

/* The user's name for the alarm's unit; may be "". Points into the site. */
const char *alarm_unit_name(const struct site *site, const struct alarm *alarm);

/* "idu7", "2/idu7"; for a lost device, its device_id(). */
void alarm_unit_id(const struct site *site, const struct alarm *alarm, char *out, size_t size);

/* "Outlet air sensor fault". */
void alarm_label(const struct site *site, const struct alarm *alarm, char *out, size_t size);

/* The same for a point's alarm that is raised by `choice`, which may be NULL. */
void alarm_point_label(const struct point *point, const struct choice *choice, char *out,
                       size_t size);

/* The label with the wall controller's code: "Outlet air sensor fault (likely dL)". */
void alarm_label_with_code(const struct site *site, const struct alarm *alarm, char *out,
                           size_t size);

/* What to check first; "" when there is no advice. Points into the site or its map. */
const char *alarm_hint(const struct site *site, const struct alarm *alarm);

#endif
