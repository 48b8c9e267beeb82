/* Reduces a unit's recorded values to the columns of a chart. Each value counts for as long as it
 * held. The thread that uses the history calls this function. */
#ifndef HISTORY_READ_CHART_H
#define HISTORY_READ_CHART_H

#include "history/read/history.h"

/* As source_chart() in source/past.h. */
bool history_chart(struct history *history, struct chart_columns *chart, struct error *error);

#endif
