/* Learns which reads a device refuses: those that are too long, those that include reserved
 * addresses, and points that it lacks. What is learned from a few units is applied to the others,
 * so that a large site is not refused the same thing for every unit.
 *
 * One thread owns a device's refusals. It holds the site's lock for calls that take a device. */
#ifndef POLL_PLAN_REFUSALS_H
#define POLL_PLAN_REFUSALS_H

#include "poll/plan/planner.h"
#include "site/store/store.h"

struct refusals;

/* The caller frees the result with refusals_free(). */
struct refusals *refusals_new(void);
void refusals_free(struct refusals *refusals);

/* Forgets all that was learned, and makes the device's unsupported cells unread. Cells that decide
 * which units there are keep their state, or those units would vanish until they were read
 * again. */
void refusals_reset(struct refusals *refusals, struct store *store, const struct device *device);

/* The longest read to try, given the link's own limit. */
uint32_t refusals_longest_read(const struct refusals *refusals, enum space space, uint32_t limit);

/* Records a read that was served. Returns whether longer reads are now worth trying. */
bool refusals_note_served(struct refusals *refusals, enum space space, uint32_t span);

/* Whether a read of this length has been served. */
bool refusals_length_served(const struct refusals *refusals, enum space space, uint32_t span);

/* Whether the device is known to limit the length of reads, and this length may be over the
 * limit. */
bool refusals_may_be_too_long(const struct refusals *refusals, enum space space, uint32_t span);

/* Records a read that was refused for its length. */
void refusals_note_length(struct refusals *refusals, enum space space, uint32_t span);

/* Records that the addresses between `left` and the wanted cell after it are refused. */
void refusals_note_gap(struct refusals *refusals, const struct device *device,
                       const struct wanted_cell *left);

/* Records a cell that is refused even when read alone. If that happens repeatedly to a point that
 * is neither an alarm nor used for discovery, the other units of the kind are presumed to lack it
 * too. An alarm is presumed to be lacking only in a unit that has itself refused a required
 * alarm. */
void refusals_note_cell(struct refusals *refusals, struct store *store, const struct device *device,
                        const struct wanted_cell *wanted);

/* Whether the device has refused an alarm that belongs to another kind than the unit's own. */
bool refusals_include_other_kinds(const struct refusals *refusals);

/* Call it before cells that were served are stored. If one of them had been refused, its unit's
 * other refusals may have ended too, so those cells become unread. Returns whether that
 * happened. */
bool refusals_note_recovery(struct store *store, const struct device *device,
                            const struct wanted_cell *served, size_t count);

/* Removes refused and missing cells from a sorted list, and sets `split` wherever a read would
 * probably be refused. With `retry`, cells that are required or were once served stay in the
 * list. */
void refusals_apply(const struct refusals *refusals, const struct device *device,
                    struct cell_list *list, bool retry);

#endif
