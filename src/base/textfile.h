/* The one place that reads a file which a person wrote. Any thread. */
#ifndef BASE_TEXTFILE_H
#define BASE_TEXTFILE_H

#include "base/error.h"

#include <stddef.h>

/* Returns the file as UTF-8 with "\n" line ends and no byte-order mark; the caller frees it.
 * A byte-order mark decides the encoding, and then `encoding`, which may be NULL. Otherwise UTF-8,
 * UTF-16 and Windows-1252 are recognised. A file over `limit` bytes is refused. */
char *textfile_read(const char *path, size_t limit, const char *encoding, struct error *error);

/* The same for bytes in memory; `name` is for messages. */
char *textfile_decode(const char *name, const char *bytes, size_t size, const char *encoding,
                      struct error *error);

#endif
