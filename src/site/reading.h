/* A unit's values with their quality and age. This is the only place that decides staleness.
 * The functions read a site and change nothing. */
#ifndef SITE_READING_H
#define SITE_READING_H

#include "site/site.h"

struct value unit_value(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point);

/* The value as the cells hold it, even if the unit is cut off or of another kind. For deciding
 * what a unit is, never for showing. */
struct value unit_unchecked_value(const struct site *site, const struct device *device,
                                  const struct unit *unit, const struct point *point);

/* Whether a face value of the point, had it been read, would be stale. */
bool unit_point_stale(const struct site *site, const struct device *device, const struct unit *unit,
                      const struct point *point);

/* The unit that a reference means, leaving its relation aside. */
const struct unit *reference_unit(const struct device *device, const struct unit *unit,
                                  const struct reference *reference);

int64_t cell_age_ms(const struct site *site, const struct cell *cell);

/* Whether the device has never had the cell, as with older firmware. */
bool cell_unsupported(const struct cell *cell);

/* Whether it has ever been read. If such a cell is refused, it is unread and not unsupported. */
bool cell_was_served(const struct cell *cell);

/* Whether the point's word was restored from a saved dump without the point's own bits. */
bool unit_lacks_bits(const struct unit *unit, const struct point *point);

typedef void cell_visitor(void *context, const struct unit *unit, size_t cell);

/* Visits every cell that the point's value is made from. */
void unit_visit_cells(const struct device *device, const struct unit *unit,
                      const struct point *point, cell_visitor *visit, void *context);

/* The bounds within which the point can be set now. False while the device has yet to tell. */
bool unit_limits(const struct site *site, const struct device *device, const struct unit *unit,
                 const struct point *point, struct limits *out);

/* Whether the unit's values are old: its device is lost, or it or its parent has a link fault,
 * or one that could not be read. */
bool unit_unreachable(const struct device *device, const struct unit *unit);

/* The unit that `unit` belongs to: the system of a module or of an indoor unit. Or NULL. */
const struct unit *unit_owner(const struct site *site, const struct device *device,
                              const struct unit *unit);

/* A condition to be judged on a device, with optional hooks. */
struct condition_context {
    const struct site *site;
    const struct device *device;

    /* Returns true after putting another value in place of the reading: one that is about to be
     * written or, with `old`, the one from before a write. */
    bool (*overlay)(void *context, const struct unit *, const struct point *, bool old,
                    struct value *);

    /* Told of each point that the result depends on, or would once it was read. */
    void (*depends)(void *context, const struct unit *, const struct point *);
    void *context;
    bool unchecked;     /* uses unit_unchecked_value() */
    bool both_gateways; /* of a pair: the other's own alarms and its flagged units count too */
};

/* Stale values count as unknown. */
enum truth condition_test(const struct condition_context *inquiry, const struct unit *unit,
                          const struct expr *expr);

/* The unit that a relation leads to from `unit`, or NULL. */
const struct unit *condition_related_unit(const struct condition_context *inquiry,
                                          const struct unit *unit, const struct relation *relation);

#endif
