/* Gets a history file ready for writing: creates it, locks it against other writers, and sets it
 * aside if it is damaged. One thread at a time uses the result. */
#ifndef HISTORY_FILE_PREPARE_H
#define HISTORY_FILE_PREPARE_H

#include "history/file/database.h"

struct prepared_file {
    struct database *database;
    int lock_fd;
    struct error notice; /* says where a damaged file has gone; otherwise empty */
};

/* After a success, the caller ends with prepared_file_close(). */
bool prepared_file_open(struct prepared_file *file, const char *path, struct error *error);
void prepared_file_close(struct prepared_file *file);

/* Closes the file and renames it, and sets `notice`. */
bool prepared_file_set_aside(struct prepared_file *file, const char *path, struct error *error);

/* Whether another writer has the file. */
bool prepared_file_is_taken(const char *path);

#endif
