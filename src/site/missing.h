/* Units that should be there and are not: those that the device has listed before, and those that
 * the site file expects. Each is a fault until it is back or acknowledged.
 *
 * They are kept by id and not by slot, since a slot can pass to another number. Only the site's
 * owner calls the functions that take a site to change. */
#ifndef SITE_MISSING_H
#define SITE_MISSING_H

#include "site/names.h"

#define MISSING_KEY "missing" /* stands for the point in the public formats */
#define MISSING_EVENT "No longer listed by the device"

struct missing_unit {
    struct alarm alarm; /* hidden once acknowledged; first, for alarm_missing_unit() */
    struct name who;    /* which unit, with its name */
    char id[24];        /* "idu7" */
    char hint[256];
    bool undecided; /* hidden until the device's units have been discovered again */
};

/* Raises the fault for a unit of the device. The id must be one that unit_id_parse() takes. */
void missing_add(struct site *site, const struct device *device, const char *id, const char *name,
                 const char *hint);

/* The same for a unit that has just been found gone, while it still has its id and its alarms. */
void missing_add_unit(struct site *site, const struct device *device, const struct unit *unit);

/* After units have come or gone: clears those that are back, and raises those that are expected. */
void missing_update(struct site *site);

void missing_acknowledge(struct site *site);

/* Call it before the device's units are thrown away to be discovered again. Those that are missing,
 * and those that have been read twice, are faults if that discovery does not find them. */
void missing_remember_units(struct site *site, const struct device *device);

/* The missing unit that the alarm is about; NULL for any other alarm. */
const struct missing_unit *alarm_missing_unit(const struct alarm *alarm);

struct unit_id_text {
    char text[SITE_ID_SIZE];
};

/* The units that have a name and are absent, and are no fault for that. The caller frees them. */
struct unit_id_text *missing_named_units(const struct site *site, size_t *count);

#endif
