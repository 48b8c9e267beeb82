/* Reduces a unit's trend to the columns of a chart or a sparkline. Results are returned by value.
 * Main thread only. */
#ifndef UI_MODEL_PLOT_H
#define UI_MODEL_PLOT_H

#include "ui/model/display.h"

/* The age, in trend steps, of the oldest sample of the unit's first series; 0 if there is no
 * sample. */
size_t plot_trend_length(struct located_unit located);

/* Divides the last `steps` trend steps among `count` columns, oldest first, and gives the mean of
 * the samples in one column. Returns false if that column has no sample. */
bool plot_column_mean(struct located_unit located, size_t series, size_t steps, int column,
                      int count, double *mean);

/* Widens `range` to include a number. Start from plot_empty_range(). */
void plot_extend_range(struct range *range, double number);
struct range plot_empty_range(void);

/* Widens a narrow range, so that noise is not drawn as a large change. */
struct range plot_widen_to_minimum_span(struct range range);

/* The sparkline (a one-line chart) for a pane's column. Its `number` is the latest value, which is
 * used for sorting. */
struct display_text plot_sparkline(const struct display *display, struct located_unit located);

#endif
