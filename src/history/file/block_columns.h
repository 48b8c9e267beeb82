/* The contents of a block, before they are compressed. Only block.c uses this. */
#ifndef HISTORY_FILE_BLOCK_COLUMNS_H
#define HISTORY_FILE_BLOCK_COLUMNS_H

#include "history/file/block.h"

/* The samples must be in order of key, and then of time. */
void block_columns_put(const struct timed_sample *items, size_t count, struct byte_writer *out);

/* Appends the chosen series. If the contents are damaged, it fails, and may have appended some. */
bool block_columns_get(struct byte_reader contents, const struct series_choice *choice,
                       struct sample_list *list);

#endif
