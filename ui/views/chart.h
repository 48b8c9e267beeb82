/* Draws the charts of a unit's trends, with axes, and with gaps where nothing was read. Main thread
 * only. */
#ifndef UI_VIEWS_CHART_H
#define UI_VIEWS_CHART_H

#include "ui/model/display.h"
#include "ui/term/page.h"

/* Series with the same unit of measure share a chart. */
void chart_write(const struct display *display, struct page *page, struct located_unit located);

#endif
