/* UTF-8 strings in buffers that the caller provides. Output is always NUL-terminated, and is never
 * truncated inside a character. The program never sets LC_NUMERIC, so numbers always have a decimal
 * point. Any thread may call these functions. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/attributes.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void text_copy(char *out, size_t size, const char *text);
void text_format(char *out, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
void text_vformat(char *out, size_t size, const char *format, va_list args) PRINTF_LIKE(3, 0);
void text_append(char *out, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);

/* Appends to a string on the heap, or allocates the string if *text is NULL. The caller frees
 * it. */
void text_append_alloc(char **text, const char *format, ...) PRINTF_LIKE(2, 3);

/* Appends `item` to `out`, with `separator` before it unless `out` is empty. */
void text_join(char *out, size_t size, const char *separator, const char *item);

/* Decodes the character at *text and advances past it. An invalid byte gives TEXT_INVALID. */
#define TEXT_INVALID 0xFFFFFFFFu
uint32_t text_next_char(const char **text);

/* Copies untrusted text so that it is safe to print on one line of a terminal. Runs of white space
 * become single spaces and are trimmed from both ends. Control characters and invalid bytes become
 * '?'. */
void text_clean(char *out, size_t size, const char *text);

/* These two parse a whole string. An integer is decimal, or hexadecimal after 0x. A number may have
 * a decimal comma. If `rest` is not NULL, other text may follow the number, and *rest points to
 * that text. */
bool text_to_integer(const char *text, int64_t min, int64_t max, int64_t *out);
bool text_to_number(const char *text, double *out, const char **rest);

/* Whether `word` is in `words`, ignoring case. The array ends in NULL. */
bool text_in_list(const char *word, const char *const *words);

/* Returns whichever of `best` and `other` is more similar to `typed`, for "did you mean" messages.
 * `best` may be NULL. */
const char *text_closer_match(const char *typed, const char *best, const char *other);

/* Returns "" if the count is 1, and "s" otherwise. */
const char *text_plural(size_t count);

#endif
