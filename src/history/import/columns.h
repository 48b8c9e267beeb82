/* Tells from a trend log's headings which column has what. Any thread may call these functions. */
#ifndef HISTORY_IMPORT_COLUMNS_H
#define HISTORY_IMPORT_COLUMNS_H

#include "base/error.h"
#include "base/table.h"

#include <stdint.h>

#define NO_COLUMN SIZE_MAX

struct trend_columns {
    size_t time, unit, point, value;
    size_t date, quality, value_unit; /* each may be NO_COLUMN */
    size_t count;
    bool value_is_last; /* of the columns that have a heading */
    bool utc;           /* the heading says that times without a zone are UTC */
};

enum columns_result {
    COLUMNS_FOUND,
    COLUMNS_ABSENT,    /* the row is no row of headings */
    COLUMNS_AMBIGUOUS, /* the error says why */
};

/* The headings time, unit, point and value win over any other spelling. `out` is set only if the
 * columns are found. */
enum columns_result columns_find(const struct table_row *row, struct trend_columns *out,
                                 struct error *error);

/* A file without headings, such as what grep leaves of an export, has just our own columns. Returns
 * whether the row is the first of such a file. */
bool columns_assume(const struct table_row *row, struct trend_columns *out);

#endif
