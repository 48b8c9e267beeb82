/* Turns rows in order of time into the runs, samples and events of a history. The writer's thread
 * calls these functions. */
#ifndef HISTORY_IMPORT_RUNS_H
#define HISTORY_IMPORT_RUNS_H

#include "history/file/writer.h"
#include "history/import/roster.h"
#include "history/import/sorter.h"

struct runs;

/* Borrows its arguments. The caller flushes the writer, and frees the result with runs_free().
 * `target` is recorded as the place that the values come from. */
struct runs *runs_new(struct history_writer *writer, struct roster *roster, const char *target,
                      struct skips *skips);
void runs_free(struct runs *runs);

/* Returns whether the row starts a new second, so that the writer has all the rows before it. */
bool runs_add(struct runs *runs, const struct sorted_row *row);

/* Ends the last run at the last row. */
void runs_finish(struct runs *runs);

#endif
