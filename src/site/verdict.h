/* The health of a site and of its units, and how much of it is known. The functions only read the
 * site. */
#ifndef SITE_VERDICT_H
#define SITE_VERDICT_H

#include "site/alarm.h"

/* The values are the exit codes of `check`. */
enum health {
    HEALTH_OK,
    HEALTH_WARNING,
    HEALTH_CRITICAL,
    HEALTH_UNKNOWN,
};

struct verdict {
    enum health health;
    bool cut_short;         /* set by a report whose reading was ended early */
    size_t faults, notices; /* active ones */
    size_t units;           /* of the counted types */
    size_t unread;          /* units whose alarms are not all read and fresh */
    size_t devices_unread;  /* devices that are lost, or whose units are not all known */
    size_t unsupported;     /* optional alarms that a device lacks; they do not affect the health */
    struct {
        const struct device *device;
        const struct unit *unit;
        const struct point *point;
    } first_unsupported; /* points into the site */
};

struct verdict site_verdict(const struct site *site);

/* Whether the presence is known of every unit that could affect the verdict. */
bool device_units_known(const struct site *site, const struct device *device);

/* Whether the device has, or may have, more units than its map has slots. If so, sets `why`. */
bool device_overflows(const struct site *site, const struct device *device, struct error *why);

/* Whether every alarm of the unit has been read and is fresh. */
bool unit_alarms_known(const struct site *site, const struct device *device,
                       const struct unit *unit);

/* "fault", "notice" or "ok"; "unknown" or "stale" when an alarm could be active unseen. */
const char *unit_state_name(const struct site *site, const struct device *device,
                            const struct unit *unit);

#endif
