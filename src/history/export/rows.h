/* Decides which rows a table needs, so that an import makes the same history of values from it.
 * Each recorded sample is a row. A value that stops being good gets a row without a value, unless
 * the rule in history/import/hold.h implies that. A row is repeated only to keep a unit's values
 * from falling under that rule. One thread at a time uses these functions. */
#ifndef HISTORY_EXPORT_ROWS_H
#define HISTORY_EXPORT_ROWS_H

#include "history/export/selection.h"

/* What it points to is valid only during the call that it is passed to. */
struct value_row {
    time_t time;
    const char *unit, *name;
    const struct point *point;
    const struct value *value; /* NULL if there is no good value from this time on */
};

struct row_sink {
    bool (*take)(void *context, const struct value_row *row); /* false if it wants no more */
    void *context;
};

struct rows;
struct row_unit;

/* Borrows the selection. The caller frees the result with rows_free(). */
struct rows *rows_new(const struct history_selection *selection, struct row_sink sink);
void rows_free(struct rows *rows);

/* The record of a present unit, which belongs to `rows`; NULL if the unit is not selected. */
struct row_unit *rows_find_unit(struct rows *rows, const struct device *device,
                                const struct unit *unit);

/* Gives the sink the rows of all seconds before `time`. Returns false once it wants no more. */
bool rows_move_to(struct rows *rows, time_t time);

/* These three tell what has happened in the second that has been moved to. */
void rows_note_sample(struct row_unit *record, const struct site *site, const struct point *point);
void rows_update_unit(struct row_unit *record, const struct site *site, const struct device *device,
                      const struct unit *unit);
void rows_remove_unit(struct row_unit *record);

/* Nothing is known after the second that has been moved to, until recording resumes. */
void rows_note_gap(struct rows *rows, time_t resumes);

/* Gives the sink the rows of the last second. */
void rows_finish(struct rows *rows);

#endif
