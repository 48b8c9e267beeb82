/* Compiler attributes. */
#ifndef BASE_ATTRIBUTES_H
#define BASE_ATTRIBUTES_H

/* Makes the compiler check a printf() format. `at` is the position of the format argument, and
 * `first` is the position of the first value, or 0 for a va_list. */
#define PRINTF_LIKE(at, first) __attribute__((format(printf, at, first)))

#endif
