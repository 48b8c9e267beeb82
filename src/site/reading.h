/* Decodes a unit's points from its raw cells, and gives each value its quality and age. This is the
 * only place that decides whether a value is stale. The functions only read the site. */
#ifndef SITE_READING_H
#define SITE_READING_H

#include "site/site.h"

struct value unit_value(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point);

/* The same without the checks that the unit is present and of the point's kind, and that the value
 * is fresh. Use it to decide what a unit is, and never to show a value. */
struct value unit_unchecked_value(const struct site *site, const struct device *device,
                                  const struct unit *unit, const struct point *point);

/* Whether the point's last read has failed or is too long ago. That is one reason to be stale. */
bool unit_point_overdue(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point);

/* Whether the point's value, if it has one, is stale. */
bool unit_point_stale(const struct site *site, const struct device *device, const struct unit *unit,
                      const struct point *point);

/* Whether all the unit's values are stale: its device is lost, or the link fault of the unit or of
 * its parent is set or could not be read. */
bool unit_unreachable(const struct device *device, const struct unit *unit);

/* The limits within which the point can be set now. False until the device has reported them. */
bool unit_limits(const struct site *site, const struct device *device, const struct unit *unit,
                 const struct point *point, struct limits *out);

/* The unit whose point a reference names: `unit` itself, its parent or a lone unit. The reference's
 * relation is ignored; condition.h follows relations. */
const struct unit *reference_unit(const struct device *device, const struct unit *unit,
                                  const struct reference *reference);

typedef void cell_visitor(void *context, const struct unit *unit, size_t cell);

/* Visits every cell that the point's value is computed from. */
void unit_visit_cells(const struct device *device, const struct unit *unit,
                      const struct point *point, cell_visitor *visit, void *context);

/* The bits of its cell that a point occupies. */
uint16_t unit_point_bits(const struct unit *unit, const struct point *point);

/* Whether a saved file gave some bits of the point's word, but not the point's own. */
bool unit_lacks_bits(const struct unit *unit, const struct point *point);

int64_t cell_age_ms(const struct site *site, const struct cell *cell);

/* Whether the device refuses the cell and has never served it, as older firmware does. */
bool cell_unsupported(const struct cell *cell);

/* Whether the cell has ever had a value. If it is refused later, it is unread, not unsupported. */
bool cell_was_served(const struct cell *cell);

#endif
