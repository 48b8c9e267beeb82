/* Reads the rows of a CSV file that has the columns time, unit, point and value among any others.
 * Its memory does not grow with the file. One thread at a time uses a log. */
#ifndef HISTORY_IMPORT_TREND_LOG_H
#define HISTORY_IMPORT_TREND_LOG_H

#include "base/textfile.h"
#include "base/time_text.h"
#include "history/import/skips.h"

/* The strings are as the file has them, and are valid until the next row is read. */
struct trend_row {
    int line;
    struct time_meanings time;
    const char *unit, *point;
    const char *value;       /* empty if the file has none, or marks it as not good */
    const char *bad_quality; /* the mark for which a value was left out; otherwise NULL */
    bool fahrenheit;         /* a column says that the value is in °F */
    char grouping;           /* the character that may separate thousands in such a file */
};

struct trend_log;

/* Finds the headings. It borrows the stream, and `skips` for the rows that it cannot read. Returns
 * NULL with an error, or a log that the caller frees with trend_log_free(). */
struct trend_log *trend_log_new(struct textfile_stream *stream, struct skips *skips,
                                struct error *error);
void trend_log_free(struct trend_log *log);

enum trend_step {
    TREND_ROW,
    TREND_END,
    TREND_FAILED,
};

enum trend_step trend_log_next(struct trend_log *log, struct trend_row *out, struct error *error);

#endif
