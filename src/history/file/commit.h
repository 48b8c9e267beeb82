/* Writes a batch to the file in one transaction, which also merges the intervals that are over and
 * keeps the file within its size. Private to this folder. */
#ifndef HISTORY_FILE_COMMIT_H
#define HISTORY_FILE_COMMIT_H

#include "history/file/batch.h"
#include "history/file/database.h"

/* A `size_limit` of 0 means none. The result is taken with database_check(). */
void commit_batch(struct database *database, const struct batch *batch, struct block_codec *codec,
                  int64_t size_limit);

#endif
