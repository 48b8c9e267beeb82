/* The health of a site in a few numbers, and its alarms in order. Reads a site; changes nothing. */
#ifndef SITE_VERDICT_H
#define SITE_VERDICT_H

#include "site/site.h"

/* The values are the exit codes of `check`. */
enum health {
    HEALTH_OK,
    HEALTH_WARNING,
    HEALTH_CRITICAL,
    HEALTH_UNKNOWN,
};

struct verdict {
    enum health health;
    size_t faults, notices; /* active ones */
    size_t units;           /* of the counted types */
    size_t unread;          /* units whose alarms are not all known and fresh */
    size_t devices_unread;  /* devices that are lost, unidentified, or not yet searched for units */
    size_t unsupported; /* optional alarms that the device lacks, which leave the health as it is */
    struct {
        const struct device *device;
        const struct unit *unit;
        const struct point *point;
    } first_unsupported; /* points into the site */
};

struct verdict site_verdict(const struct site *site);

/* Whether it is known which units the device has, of those that bear on the verdict. */
bool device_units_known(const struct site *site, const struct device *device);

/* Whether the device has, or may have, more units than its map has slots for; then `why` says so.
 */
bool device_overflows(const struct site *site, const struct device *device, struct error *why);

/* "fault", "notice", "ok"; "unknown" or "stale" when no alarm shows but one could. */
const char *unit_state_name(const struct site *site, const struct device *device,
                            const struct unit *unit);

/* Whether the point is an alarm that counts for this unit, or may once its kind is known. */
bool alarm_applies_to_unit(const struct unit *unit, const struct point *point);

/* Whether every alarm of the unit has been read and is fresh. */
bool unit_alarms_known(const struct site *site, const struct device *device,
                       const struct unit *unit);

/* All alarms, each once: urgent ones, faults, notices, then those that have cleared. The caller
 * frees the array, whose elements point into the site. */
const struct alarm **site_alarms(const struct site *site, size_t *count);

bool alarm_is_device_lost(const struct alarm *alarm);

/* What the user calls the alarm's unit; may be "". Points into the site. */
const char *alarm_unit_name(const struct site *site, const struct alarm *alarm);

/* The alarm's unit, or NULL for a lost device or a missing unit. */
const struct unit *alarm_unit(const struct site *site, const struct alarm *alarm);

/* The id that stands for the device itself: "gw", "2/chiller", or "device" while it has no map. */
void device_id(const struct device *device, char *out, size_t size);

/* "idu7", "2/idu7"; for a lost device, its device_id(). */
void alarm_unit_id(const struct site *site, const struct alarm *alarm, char *out, size_t size);

/* "Outlet air sensor fault". */
void alarm_label(const struct site *site, const struct alarm *alarm, char *out, size_t size);

/* The label with the wall controller's code: "Outlet air sensor fault (likely dL)". */
void alarm_label_with_code(const struct site *site, const struct alarm *alarm, char *out,
                           size_t size);

/* What to look at first; "" when there is nothing to add. Points into the site or its map. */
const char *alarm_hint(const struct site *site, const struct alarm *alarm);

#endif
