/* A unit's trend, reduced to what fits on screen. */
#ifndef UI_MODEL_HISTORY_H
#define UI_MODEL_HISTORY_H

#include "ui/model/display.h"

/* How many steps back the oldest sample of the unit's first series lies; 0 for none. */
size_t history_length(struct subject subject);

/* Divides the last `steps` among `count` columns, oldest first, and gives the mean of one.
 * False for a gap. */
bool history_column(struct subject subject, size_t series, size_t steps, int column, int count,
                    double *mean);

/* Widens `range` to take in a number. Start from history_no_range(). */
void history_extend(struct range *range, double number);
struct range history_no_range(void);

/* Widens a range so that mere noise does not look like a swing. */
struct range history_calm(struct range range);

/* The small trend of the lists. It sorts by its latest value. */
struct shown history_spark(const struct display *display, struct subject subject);

#endif
