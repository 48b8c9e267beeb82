/* Write access to the parts of a site, for the code that owns their memory: snapshot.c and
 * site/store. No other file may include this header, and `make lint` checks that.
 *
 * Each function needs a writable pointer to the part above, so a const site stays read-only. */
#ifndef SITE_WRITABLE_H
#define SITE_WRITABLE_H

#include "site/missing.h"

static inline struct line *writable_lines(struct site *site)
{
    return (struct line *)site->lines;
}

static inline struct device *writable_devices(struct site *site)
{
    return (struct device *)site->devices;
}

static inline struct event *writable_events(struct site *site)
{
    return (struct event *)site->events;
}

static inline struct missing_unit *writable_missing(struct site *site)
{
    return (struct missing_unit *)site->missing;
}

static inline struct unit *writable_units(struct device *device)
{
    return (struct unit *)device->units;
}

static inline struct alarm *writable_alarms(struct device *device)
{
    return (struct alarm *)device->alarms;
}

static inline struct cell *writable_cells(struct unit *unit)
{
    return (struct cell *)unit->cells;
}

static inline uint16_t *writable_unknown_bits(struct unit *unit)
{
    return (uint16_t *)unit->unknown_bits;
}

static inline struct trend *writable_trend(struct unit *unit)
{
    return (struct trend *)unit->trend;
}

static inline struct event *writable_deferred(struct unit *unit)
{
    return (struct event *)unit->deferred;
}

/* The writable forms of a device and a unit that belong to the site. */
static inline struct device *writable_device(struct site *site, const struct device *device)
{
    return &writable_devices(site)[device - site->devices];
}

static inline struct unit *writable_unit(struct site *site, const struct unit *unit)
{
    struct device *device = writable_device(site, site_device_of(site, unit));
    return &writable_units(device)[unit - device->units];
}

/* Frees the device's units and alarms, and leaves it without a map. */
void device_clear(struct device *device);

#endif
