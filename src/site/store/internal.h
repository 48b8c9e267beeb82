/* The functions that the store's files share. Private to src/site/store. They are listed from the
 * bottom up: each file calls only the files above it in this header. */
#ifndef SITE_STORE_INTERNAL_H
#define SITE_STORE_INTERNAL_H

#include "site/store/store.h"
#include "site/writable.h"

struct store {
    struct site site; /* first, so that a pointer to it also points to the store */
    struct event_listener listener;
};

/* events.c */

/* Who and what an event is about. */
struct event_subject {
    const struct device *device;
    const char *unit_id; /* without the device's prefix; NULL for the device itself */
    const char *point;   /* a key; may be NULL */
};

void events_add(struct site *site, struct event_subject subject, enum event_type type,
                enum severity severity, const char *text);

/* An empty slot reads as zeros, which would look like changed settings. So a change event is
 * deferred until the unit's presence has been read again. */
void events_defer_change(struct unit *unit, const struct point *point, const char *text);

/* Logs the unit's deferred events if it is still present, and otherwise drops them. */
void events_flush_deferred(struct site *site, const struct device *device, struct unit *unit);

/* pairing.c */

/* Decides which devices are pairs, and marks the units and alarms that are duplicates. */
void pairing_update(struct site *site);

/* missing_units.c */

#define MISSING_EVENT "No longer listed by the device"

/* Raises the fault for a missing unit. The id must be one that unit_id_parse() accepts. */
void missing_add(struct site *site, const struct device *device, const char *id, const char *name,
                 const char *hint);

/* The same for a unit that has just left, while it still has its id and its alarms. */
void missing_add_unit(struct site *site, const struct device *device, const struct unit *unit);

/* After units have come or gone: clears the faults of those that are back, and raises those of
 * expected units that are absent. */
void missing_update(struct site *site);

void missing_acknowledge(struct site *site);

/* Before a device's units are discarded: records them, so that each is a fault if the next
 * discovery does not find it. A unit that was read only once may never have existed, and is left
 * out. */
void missing_remember_units(struct site *site, const struct device *device);

/* alarms.c */

/* Updates the device's alarms from its cells. Returns whether an alarm has begun to wait for the
 * kind of its unit. */
bool alarms_update(struct site *site, struct device *device);

/* For a slot that now holds another unit. */
void alarms_drop_unit(struct device *device, const struct unit *unit);

/* Gives each unit the severity of its worst alarm, including the alarms of its duplicate. */
void alarms_update_severities(struct site *site);

void alarms_acknowledge(struct site *site);

/* units.c */

/* Replaces the device's units and alarms by empty slots for all the units of a map. */
void units_create_slots(struct device *device, const struct map *map);

/* Makes an empty slot a present unit with this number. */
void units_add(const struct site *site, const struct device *device, struct unit *unit, int number);
void units_set_kind(const struct device *device, struct unit *unit, const struct kind *kind);

/* Updates presence, numbers and kinds from the cells. Returns whether any has changed. */
bool units_update(struct site *site, struct device *device);

/* cells.c */

void cells_put(struct site *site, struct device *device, const struct cell_run *run);

/* Makes every value of the device stale until it is read again. */
void cells_mark_stale(struct device *device);

#endif
