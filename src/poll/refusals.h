/* What a device has been found to refuse, kept in a form that carries over from one unit to the
 * next, so that a large site pays for each lesson only a few times. One thread owns it. */
#ifndef POLL_REFUSALS_H
#define POLL_REFUSALS_H

#include "poll/planner.h"
#include "site/site.h"

/* Start from a zeroed struct. */
struct refusals {
    uint32_t longest_served[SPACE_COUNT];
    uint32_t shortest_refused[SPACE_COUNT]; /* for its length alone; 0 for none */
    struct lesson *lessons;
    size_t lesson_count;
    bool other_kinds; /* it refuses the alarms of a kind that a unit is not */
};

/* The longest read to try, given the link's own limit. */
uint32_t refusals_most(const struct refusals *refusals, enum space space, uint32_t most);

/* Returns whether longer reads are now worth trying. */
bool refusals_note_served(struct refusals *refusals, enum space space, uint32_t span);

/* Whether a refusal of this span is explained by a limit that is being narrowed down. */
bool refusals_suspect_length(const struct refusals *refusals, enum space space, uint32_t span);
void refusals_note_length(struct refusals *refusals, enum space space, uint32_t span);

/* No read may reach from `left` to the want after it. */
void refusals_note_gap(struct refusals *refusals, const struct device *device,
                       const struct want *left);

/* The cell is refused even alone. Where that keeps happening to a point that raises no alarm and
 * decides nothing, the remaining units of the kind are taken to lack it too. A unit is taken to
 * lack an alarm in this way only once it has itself refused a required one. */
void refusals_note_cell(struct refusals *refusals, struct device *device, const struct want *want);

/* Before served wants are stored: where one had been refused, its unit's other refusals may have
 * passed too, and those cells become unread. Returns whether there was such a want. */
bool refusals_forget(struct device *device, const struct want *served, size_t count);

/* Forgets every lesson, and makes the cells that the device lacked unread. Those that decide which
 * units there are stay as they are, or the units would vanish until they were asked for again. */
void refusals_reset(struct refusals *refusals, struct device *device);

/* Drops refused and missing cells from sorted wants, unless `retry` and they are required or were
 * once served, and sets `split` wherever a read is known or likely to be refused. */
void refusals_apply(const struct refusals *refusals, const struct device *device,
                    struct wants *wants, bool retry);

void refusals_free(struct refusals *refusals);

#endif
