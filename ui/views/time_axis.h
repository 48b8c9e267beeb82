/* Draws the time axis of a chart. Main thread only. */
#ifndef UI_VIEWS_TIME_AXIS_H
#define UI_VIEWS_TIME_AXIS_H

#include "source/past.h"
#include "ui/term/span.h"

/* Both functions take a span that has the chart's columns, and one more on the left for the
 * corner. */

/* Labels the axis with the minutes before now. */
void time_axis_draw_ages(struct screen_span span, int minutes);

/* Labels the axis with round local times, and with the date at midnight. Each label has a tick in
 * the column that its time falls in. */
void time_axis_draw_clock(struct screen_span span, struct period period);

#endif
