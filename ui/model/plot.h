/* A unit's trend, reduced to what fits on screen. */
#ifndef UI_MODEL_PLOT_H
#define UI_MODEL_PLOT_H

#include "ui/model/display.h"

/* How many steps back the oldest sample of the unit's first series lies; 0 for none. */
size_t plot_trend_length(struct located_unit located);

/* Divides the last `steps` among `count` columns, oldest first, and gives the mean of one.
 * False for a gap. */
bool plot_column_mean(struct located_unit located, size_t series, size_t steps, int column,
                      int count, double *mean);

/* Widens `range` to take in a number. Start from history_no_range(). */
void plot_extend_range(struct range *range, double number);
struct range plot_empty_range(void);

/* Widens a range so that mere noise does not look like a swing. */
struct range plot_widen_to_minimum_span(struct range range);

/* The small trend of the lists. It sorts by its latest value. */
struct display_text plot_sparkline(const struct display *display, struct located_unit located);

#endif
