/* Counts the rows that an import cannot take, and keeps the reasons for the first few. */
#ifndef HISTORY_IMPORT_SKIPS_H
#define HISTORY_IMPORT_SKIPS_H

#include "base/error.h"

#include <stddef.h>

#define SKIPS_NAMED 5

/* Start from a zeroed struct. */
struct skips {
    size_t count;
    struct skipped_row {
        int line;
        struct error reason;
    } first[SKIPS_NAMED]; /* in the order of the file */
};

void skips_add(struct skips *skips, int line, const struct error *reason);

#endif
