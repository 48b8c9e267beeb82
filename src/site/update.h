/* The changes that are made to a site as reads come in. Only the site's owner calls these, with
 * its clock (`now_ms`, `time`) up to date. */
#ifndef SITE_UPDATE_H
#define SITE_UPDATE_H

#include "site/reading.h"

/* Gives the device a map, and empty slots for all its units. */
void device_set_map(struct device *device, const struct map *map);

/* What became of a run of addresses. */
struct delivery {
    struct address first;
    size_t count;
    enum cell_state state; /* CELL_UNREAD for a read that failed */
    const uint32_t *raw;   /* for CELL_READ */
    int64_t asked_ms;
};

/* Files it in every unit that has a cell there. Call device_refresh() after the last one. */
void device_store(struct site *site, struct device *device, const struct delivery *delivery);

/* Changes the state; a loss makes every value stale until it is read again. */
void device_set_state(struct site *site, struct device *device, enum device_state state,
                      const char *problem);

/* Forgets all that was read of the device, with its units and alarms: it may have been wrong. */
void device_withdraw(struct site *site, struct device *device);

/* Works out units, kinds and alarms from the cells. Returns whether what to read has changed. */
bool device_refresh(struct site *site, struct device *device);

/* The first half of that: units and their kinds. */
bool device_discover(struct site *site, struct device *device);

/* Makes a slot a present unit with this number. */
void unit_appear(const struct site *site, const struct device *device, struct unit *unit,
                 int number);
void unit_set_kind(const struct device *device, struct unit *unit, const struct kind *kind);

/* Visit the unread cells that would next help to decide. */
void discovery_presence_cells(const struct site *site, const struct device *device,
                              const struct unit *unit, cell_visitor *visit, void *context);
void discovery_kind_cells(const struct site *site, const struct device *device,
                          const struct unit *unit, cell_visitor *visit, void *context);

/* The second half: alarms. Returns whether a unit became a suspect. */
bool device_find_alarms(struct site *site, struct device *device);

/* For a slot that now holds another unit. */
void unit_drop_alarms(struct device *device, const struct unit *unit);

/* Gives every unit the severity of its worst alarm, which its twin may be the one to report. */
void site_grade_units(struct site *site);

/* Forgets the alarms that have cleared, and the units that are missing. */
void site_acknowledge(struct site *site);

/* `unit` is NULL for the device itself. */
void site_add_event(struct site *site, const struct device *device, const struct unit *unit,
                    enum event_type type, enum severity severity, const char *text);

/* An empty slot reads as zeros, which would pass for changed settings. So a change is held until
 * the unit's presence has been read again, and then told only if the unit is still there. */
void unit_hold_change(struct unit *unit, const char *text);
void unit_release_changes(struct site *site, const struct device *device, struct unit *unit);

#endif
