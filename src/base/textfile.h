/* Reads a text file that a person wrote, and converts it to UTF-8. Every such file is read through
 * this module. Any thread may call these functions. */
#ifndef BASE_TEXTFILE_H
#define BASE_TEXTFILE_H

#include "base/error.h"

#include <stddef.h>

/* Returns the file as UTF-8 with LF line ends and no byte-order mark; the caller frees it. If the
 * file has a byte-order mark, the mark decides the encoding. Otherwise `encoding` does, and if that
 * is NULL, UTF-8, UTF-16 and Windows-1252 are detected. A file over `limit` bytes is refused. */
char *textfile_read(const char *path, size_t limit, const char *encoding, struct error *error);

/* Like textfile_read(), for bytes in memory. `name` is the name to use in messages. */
char *textfile_decode(const char *name, const char *bytes, size_t size, const char *encoding,
                      struct error *error);

#endif
