/* UTF-8 strings in fixed buffers. Output is always terminated and never cut inside a character.
 * The program never sets LC_NUMERIC, so numbers always have a decimal point. Any thread. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/error.h"

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

void text_copy(char *out, size_t size, const char *text);
void text_format(char *out, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
void text_vformat(char *out, size_t size, const char *format, va_list args) PRINTF_LIKE(3, 0);
void text_append(char *out, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);

/* Appends to a string on the heap, or makes one if *text is NULL. The caller frees it. */
void text_grow(char **text, const char *format, ...) PRINTF_LIKE(2, 3);

/* Appends `item`, after `separator` unless `out` is empty. */
void text_join(char *out, size_t size, const char *separator, const char *item);

/* Decodes the character at *text and steps past it. A bad byte gives TEXT_BAD. */
#define TEXT_BAD 0xFFFFFFFFu
uint32_t text_next(const char **text);

/* Copies text from outside so that it is safe on a terminal and on one line: white space becomes
 * single spaces and is trimmed; control characters and bad bytes become '?'. */
void text_clean(char *out, size_t size, const char *text);

/* Whole-string parsers. An integer is decimal, or hexadecimal after 0x. A number may have a
 * decimal comma; `rest`, unless NULL, receives what follows it. */
bool text_to_integer(const char *text, int64_t min, int64_t max, int64_t *out);
bool text_to_number(const char *text, double *out, const char **rest);

/* Whether `words`, which ends in NULL, has this one in any letter case. */
bool text_is_among(const char *word, const char *const *words);

/* For "did you mean": whichever of `best` (may be NULL) and `other` is more like `typed`. */
const char *text_nearer(const char *typed, const char *best, const char *other);

/* "" for one, else "s". */
const char *text_plural(size_t count);

#endif
