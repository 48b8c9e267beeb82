/* Missing units: those that a device has listed before, or that the site file expects, and that no
 * device lists now. Each is a fault until it is back or acknowledged. They are identified by id and
 * not by slot, because a slot can pass to a unit with another number.
 *
 * The functions only read the site; store/missing_units.c keeps the list. */
#ifndef SITE_MISSING_H
#define SITE_MISSING_H

#include "site/names.h"

#define MISSING_KEY "missing" /* takes the place of a point's key in the public formats */

struct missing_unit {
    struct alarm alarm; /* must be first, for alarm_missing_unit(); hidden once acknowledged */
    struct name who;    /* which unit, with its name */
    char id[24];        /* "idu7" */
    char hint[256];
    bool undecided; /* the alarm is hidden until the device's units have been discovered again */
};

/* The missing unit that the alarm is about; NULL for any other alarm. */
const struct missing_unit *alarm_missing_unit(const struct alarm *alarm);

/* Whether the entry names the same slot as the missing unit, as "idu7" and "fau7" do. */
bool missing_matches(const struct site *site, const struct missing_unit *missing,
                     const struct name *entry);

/* The site's record of the unit that the entry names, or NULL. */
const struct missing_unit *missing_find(const struct site *site, const struct name *entry);

/* Whether some device lists the unit. */
bool missing_is_listed(const struct site *site, const struct name *entry);

/* If it is certain that no device lists the unit, returns the device that it most likely belongs
 * to. Otherwise returns NULL. */
const struct device *missing_absent_from(const struct site *site, const struct name *entry);

/* The entry's id with its kind, "idu7", even if the entry gives only the number. */
void missing_format_id(const struct device *device, const struct name *entry, char *out,
                       size_t size);

struct unit_id_text {
    char text[SITE_ID_SIZE];
};

/* The units that have a name and are absent, but raise no fault. The caller frees the array. */
struct unit_id_text *missing_named_units(const struct site *site, size_t *count);

#endif
