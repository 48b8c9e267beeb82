/* Puts rows in order of time, in a temporary file, so that memory does not grow with their number.
 * Add all rows, and then read them. One thread at a time uses a sorter. */
#ifndef HISTORY_IMPORT_SORTER_H
#define HISTORY_IMPORT_SORTER_H

#include "history/import/encode.h"

struct sorted_row {
    time_t time;
    int line;
    size_t series; /* an index in the roster */
    struct raw_value value;
};

struct sorter;

/* Returns NULL with an error, or a sorter that the caller frees with sorter_free(). */
struct sorter *sorter_new(struct error *error);
void sorter_free(struct sorter *sorter);

bool sorter_add(struct sorter *sorter, const struct sorted_row *row, struct error *error);

/* Rows of the same second come in the order of their lines. */
enum trend_step sorter_next(struct sorter *sorter, struct sorted_row *out, struct error *error);

#endif
