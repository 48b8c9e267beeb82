/* Decides which rows the overview lists while the user searches or filters. Main thread only. */
#ifndef UI_MODEL_FILTER_H
#define UI_MODEL_FILTER_H

#include "ui/model/columns.h"

struct pane_filter {
    char text[64]; /* the search text */
    bool faults_only;
    struct unit_key system; /* only this system's units; zeroed for all */
};

bool pane_filter_is_active(const struct pane_filter *filter);

/* Whether the row itself matches the search text. Every row matches an empty text. */
bool pane_filter_finds(const struct pane_filter *filter, const struct pane_row *row);

/* Whether the row is listed. A search also keeps the active alarms and the findings of a system
 * if it finds one of that system's units by id or name. */
bool pane_filter_passes(const struct pane_filter *filter, const struct pane_row *row);

#endif
