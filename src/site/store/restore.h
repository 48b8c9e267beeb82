/* Fills a store from a record that lists units by id and raw values by point, as a saved dump does.
 * The record says which units there are, so store_refresh() must not be called on such a store.
 *
 * For each device call store_add_device(), store_set_map(), restore_unit() and restore_point() as
 * needed, and restore_device_done(). End with restore_site_done(). */
#ifndef SITE_STORE_RESTORE_H
#define SITE_STORE_RESTORE_H

#include "site/store/store.h"

/* Returns the index of the line with this target, and adds the line if it is new. */
size_t restore_line(struct store *store, const char *target);

/* Says whether the record lists all the device's units. If so, the other slots are empty; if not,
 * their presence is unknown. */
void restore_all_units_listed(struct store *store, const struct device *device, bool all);

/* Adds a unit in the slot that its id implies, or returns NULL if the map has no such slot. An
 * unknown `kind` leaves the kind unknown. `name` is used unless the site's names have one. */
const struct unit *restore_unit(struct store *store, const struct device *device,
                                const struct unit_id *id, const char *kind, const char *name);

/* What a record holds for one point. */
struct point_record {
    enum {
        RECORD_VALUE,
        RECORD_UNKNOWN_BITS, /* a bit field whose word was read, but whose own bits are not given */
        RECORD_UNSUPPORTED,
    } type;
    uint32_t raw[MAP_POINT_CELLS]; /* the point's cells; for a bit field, only its own value */
    bool stale;
};

void restore_point(struct store *store, const struct unit *unit, const struct point *point,
                   const struct point_record *record);

/* The same for a point that may have been restored before. A NULL record makes it unread. */
void restore_replace_point(struct store *store, const struct unit *unit, const struct point *point,
                           const struct point_record *record);

/* Gives the cells of a text point, because records keep its text and not its raw value. */
void restore_text_cells(const struct unit *unit, const struct point *point, const char *text,
                        uint32_t *raw);

/* Raises the fault for a missing unit. The id must be one that unit_id_parse() accepts. */
void restore_missing_unit(struct store *store, const struct device *device, const char *id,
                          const char *name, const char *hint);

/* The inverse of device_state_name(). Any other name gives DEVICE_UNKNOWN. */
enum device_state restore_state_named(const char *name);

void restore_device_state(struct store *store, const struct device *device, enum device_state state,
                          const char *problem);

/* The same, and derives the device's alarms from the restored points. */
void restore_device_done(struct store *store, const struct device *device, enum device_state state,
                         const char *problem);

/* Marks what pairs of gateways list twice, and gives each unit its severity. */
void restore_site_done(struct store *store);

#endif
