/* An error message, worded for a technician. Functions pass errors up to their callers, and only
 * cli and ui print them. The caller owns the struct. Any thread may call these functions. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include "base/attributes.h"

#include <stdbool.h>

#define ERROR_SIZE 640

struct error {
    char text[ERROR_SIZE];
};

/* Sets the message. Returns false, so that a failing function can `return error_set(...)`. */
bool error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Puts "CONTEXT: " before the existing message. Returns false. */
bool error_wrap(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
