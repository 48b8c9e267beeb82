/* The store owns a site, and its functions are the only way to change one. A source puts raw cells
 * in, and the store derives units, kinds, alarms, events and pairs from them.
 *
 * A store does no locking: one thread uses it at a time. Devices and units are passed as the const
 * pointers that store_site() gives. restore.h adds functions for files that hold values by unit id,
 * and pack.h writes a site out and reads it back. */
#ifndef SITE_STORE_STORE_H
#define SITE_STORE_STORE_H

#include "site/names.h"

struct store;

/* An empty site. `names` may be NULL. The caller frees the store with store_free(). */
struct store *store_new(const char *name, const struct site_features *features,
                        const struct names *names);
void store_free(struct store *store);

/* The site, which changes with every update. For a copy that does not, see snapshot.h. */
const struct site *store_site(const struct store *store);

/* The store never reads a clock. Call this before each group of updates, and before a snapshot. */
void store_set_clock(struct store *store, int64_t now_ms, time_t time);

/* Hears each event as it happens, before repeats are merged. It is called by whichever thread is
 * updating the store, so it must return at once. */
struct event_listener {
    void (*hear)(void *context, const struct event *event);
    void *context;
};

void store_listen(struct store *store, struct event_listener listener);

/* Tells the listener of a change that we have made. The site's own events leave those out.
 * `unit_id` is without the device's prefix. */
void store_note_edit(struct store *store, const struct device *device, const char *unit_id,
                     const struct point *point, const char *text);

/* Setting up. Both return the new index. Adding a device moves the earlier ones in memory. */
size_t store_add_line(struct store *store, const char *target, int priority);
size_t store_add_device(struct store *store, size_t line, int address, const char *prefix);

/* Makes the device a pair, for good, with the device that has this prefix, if that one is free. */
void store_set_partner(struct store *store, const struct device *device, const char *prefix);

/* Stops the store from pairing the device by comparing its values with another's. */
void store_forbid_automatic_pairing(struct store *store, const struct device *device);

/* What is known about a device's map; see the fields of struct device. */
struct map_choice {
    const struct map *map;
    bool guess, contradicted;
};

/* If the map is another than before, the device's units are discarded, to be discovered again. The
 * map may be NULL only while the device has none. */
void store_set_map(struct store *store, const struct device *device, struct map_choice choice);

/* Losing a device makes each of its values stale until that value is read again. */
void store_set_state(struct store *store, const struct device *device, enum device_state state,
                     const char *problem);

/* Records that the device has answered just now, and sets its state to DEVICE_OK. */
void store_note_answer(struct store *store, const struct device *device);

/* What one read has given for a run of consecutive addresses. */
struct cell_run {
    struct address first;
    size_t count;
    enum cell_state state; /* CELL_UNREAD for a read that failed */
    const uint32_t *raw;   /* for CELL_READ */
    int64_t asked_ms;      /* when the request was sent */
};

/* Updates every unit that has a cell in the run. Call store_refresh() after the last run. */
void store_put_cells(struct store *store, const struct device *device, const struct cell_run *run);

/* The same for one cell of one unit, read just now. It is for a caller that needs no addresses. */
void store_put_unit_cell(struct store *store, const struct device *device, const struct unit *unit,
                         size_t cell, uint32_t raw);

/* Marks a cell as refused without a read, or makes it unread again. Call store_refresh() after. */
void store_presume_refused(struct store *store, const struct unit *unit, size_t cell);
void store_forget_cell(struct store *store, const struct unit *unit, size_t cell);

/* Derives the device's units, kinds and alarms from its cells. Returns whether the set of cells
 * that are worth reading has changed. */
bool store_refresh(struct store *store, const struct device *device);

/* Discards all that was read from the device, with its units and alarms, because it may be
 * wrong. */
void store_withdraw(struct store *store, const struct device *device);

/* While a cell is marked as written by us, its next change is not reported as someone else's. */
void store_mark_written(struct store *store, const struct unit *unit, size_t cell, bool written);

/* The same for all the device's units, for the next minute: we have sent a command to all. */
void store_note_command_to_all(struct store *store, const struct device *device);

/* How far the first read has got, from 0 to 1. It is finished only once `done`. */
void store_set_progress(struct store *store, const struct device *device, double progress,
                        bool done);
void store_set_stale_after(struct store *store, const struct device *device, int64_t age_ms);
void store_set_traffic(struct store *store, size_t line, const struct traffic *traffic);

/* Adds the present values of the device's units to their trends. */
void store_sample_trends(struct store *store, const struct device *device);

/* Forgets the alarms that have cleared, and hides those of missing units. */
void store_acknowledge(struct store *store);

#endif
