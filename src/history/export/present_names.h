/* Finds the user's present name for a unit that a history knows only by its id. The thread that
 * uses the history calls these functions. */
#ifndef HISTORY_EXPORT_PRESENT_NAMES_H
#define HISTORY_EXPORT_PRESENT_NAMES_H

#include "history/read/history.h"

struct present_names;

/* Borrows its arguments. The caller frees the result with present_names_free(). */
struct present_names *present_names_new(struct history *history, const struct names *names);
void present_names_free(struct present_names *present);

/* Returns the present name, which belongs to `present`, or else `recorded`. */
const char *present_name(struct present_names *present, const char *full_id, const char *recorded);

#endif
