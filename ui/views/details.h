/* What the overview and the console need from the details view. Main thread only. */
#ifndef UI_VIEWS_DETAILS_H
#define UI_VIEWS_DETAILS_H

#include "ui/views/view.h"

/* Writes a unit's details and ends the page. `raw` adds addresses and raw values, and lists the
 * points that are otherwise hidden. */
void details_write(const struct view_context *context, struct page *page,
                   struct located_unit located, bool raw);

/* A device unit is a unit that represents a whole device, or that is in no pane. Returns the device
 * unit after `current`. Returns the first if `current` is the last or is not a device unit, and a
 * zeroed key if the site has none. */
struct unit_key details_next_device_unit(const struct site *site, struct unit_key current);

#endif
