/* Plays a history back into rows of values. Its memory does not grow with the length of the period.
 * The thread that uses the history calls this function. */
#ifndef HISTORY_EXPORT_VALUES_H
#define HISTORY_EXPORT_VALUES_H

#include "history/export/rows.h"

/* Gives the sink the rows in order of time. It is no failure if the sink wants no more.
 * Sets `warning` if damaged parts of the history have become gaps. */
bool values_export(struct history *history, const struct history_selection *selection,
                   struct row_sink sink, struct error *warning, struct error *error);

#endif
