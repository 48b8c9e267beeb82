/* Draws the charts of a unit's trends, with axes, and with gaps where nothing was read. Main thread
 * only. */
#ifndef UI_VIEWS_CHART_H
#define UI_VIEWS_CHART_H

#include "ui/model/chart_data.h"
#include "ui/model/display.h"
#include "ui/term/page.h"

/* The number of columns of a chart in an area of this width; 0 if there is no room for a chart. */
int chart_column_count(int area_width);

/* Series with the same unit of measure share a chart. `data` is NULL if there is no history, and is
 * otherwise for this unit and this width. */
void chart_write(const struct display *display, struct page *page, struct located_unit located,
                 const struct chart_data *data);

#endif
