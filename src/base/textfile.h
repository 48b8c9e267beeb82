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

/* A file of any size, which is read in pieces. One thread at a time uses it. It is for logs, whose
 * content is ASCII but for remarks: bytes in an encoding that is not detected are taken as Latin-1.
 */
struct textfile_stream;

/* The path "-" means standard input. The strings are borrowed. Returns NULL with an error, or a
 * stream that the caller ends with textfile_close(). */
struct textfile_stream *textfile_open(const char *path, const char *encoding, struct error *error);
void textfile_close(struct textfile_stream *stream);

/* The name to use in messages. */
const char *textfile_name(const struct textfile_stream *stream);

/* Returns the next piece, converted as by textfile_read(), which is valid until the next call. A
 * piece consists of whole lines, and is empty at the end. Returns NULL with an error. */
const char *textfile_next(struct textfile_stream *stream, struct error *error);

#endif
