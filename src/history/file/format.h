/* Tells a history from other files by its first bytes, without changing the file. Any thread may
 * call these functions, but not while this process has the file open in SQLite: closing a file
 * releases all the process's locks on it. */
#ifndef HISTORY_FILE_FORMAT_H
#define HISTORY_FILE_FORMAT_H

#include "base/error.h"

/* Whether the path names a regular file that begins as an SQLite database does. */
bool history_is_database(const char *path);

/* Fails if the file is a folder, the database of another program, or a history of a newer format.
 * Any other file passes, because it may be a damaged history, and so does a missing file. */
bool history_check_format(const char *path, struct error *error);

#endif
