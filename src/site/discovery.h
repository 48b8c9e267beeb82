/* Decides from a device's cells whether a slot holds a unit, and that unit's number and kind. The
 * functions only read the site; store/units.c applies their results. */
#ifndef SITE_DISCOVERY_H
#define SITE_DISCOVERY_H

#include "site/reading.h"

/* Unknown while a cell that it depends on is unread. If the unit is present, sets *number. */
enum truth discovery_presence(const struct site *site, const struct device *device,
                              const struct unit *unit, int *number);

/* NULL while a cell that it depends on is unread. */
const struct kind *discovery_kind(const struct site *site, const struct device *device,
                                  const struct unit *unit);

/* These visit the unread cells that the two functions above need next. */
void discovery_presence_cells(const struct site *site, const struct device *device,
                              const struct unit *unit, cell_visitor *visit, void *context);
void discovery_kind_cells(const struct site *site, const struct device *device,
                          const struct unit *unit, cell_visitor *visit, void *context);

/* The number of a type's first slot as the device reports it, or else `fallback`. */
int discovery_first_number(const struct site *site, const struct device *device,
                           const struct unit_type *type, int fallback);

#endif
