/* Writes a history's events or values as text, JSON or CSV, oldest first and in flat memory. Other
 * programs parse these formats, so fields may be added but never changed or removed. The thread
 * that uses the history calls these functions. */
#ifndef HISTORY_EXPORT_PRINT_H
#define HISTORY_EXPORT_PRINT_H

#include "history/export/selection.h"

#include <stdio.h>

enum export_format {
    EXPORT_TEXT,
    EXPORT_JSON,
    EXPORT_CSV,
};

struct export_request {
    struct history *history;
    const struct history_selection *selection;
    const struct names *names; /* the user's present names */
    FILE *out;
    enum export_format format;
    bool fahrenheit;       /* for values as text */
    struct error *warning; /* is set if something is missing from the values */
};

/* These fail if the history cannot be read. They stop early if `out` has an error, which the caller
 * checks. */
bool export_print_events(const struct export_request *request, struct error *error);
bool export_print_values(const struct export_request *request, struct error *error);

#endif
