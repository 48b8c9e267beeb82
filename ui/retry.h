/* Spaces out the attempts at a query that keeps failing, so that the keys keep working. Main thread
 * only. */
#ifndef UI_RETRY_H
#define UI_RETRY_H

#include <stdbool.h>
#include <stdint.h>

/* Start from a zeroed struct. */
struct retry {
    int64_t started_ms, next_ms;
    int pause_ms;
};

/* Returns true if the query may be made now. The caller then passes its result to retry_end(). */
bool retry_begin(struct retry *retry);

/* Returns `succeeded`. */
bool retry_end(struct retry *retry, bool succeeded);

#endif
