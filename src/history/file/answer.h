/* Answers the queries of query.h. The thread that uses the database calls this function. */
#ifndef HISTORY_FILE_ANSWER_H
#define HISTORY_FILE_ANSWER_H

#include "history/file/database.h"
#include "history/file/query.h"

struct batch;

/* Appends the reply to a query, which need not be trusted. `unwritten` has what a writer has not
 * committed yet, and may be NULL. */
void answer_query(struct database *database, const struct batch *unwritten, const uint8_t *query,
                  size_t size, struct byte_writer *reply);

#endif
