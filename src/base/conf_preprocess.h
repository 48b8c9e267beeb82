/* Prepares text for libconfig. Some versions of libconfig reject harmless input, such as a trailing
 * comma, and others silently misread input, such as an integer that overflows. This header is
 * private to conf.c. */
#ifndef BASE_CONF_PREPROCESS_H
#define BASE_CONF_PREPROCESS_H

#include "base/error.h"

/* Returns a copy of `text`, with the same line numbers, that every version of libconfig parses in
 * the same way. The caller frees the copy. Returns NULL for text that cannot be corrected. */
char *conf_preprocess(const char *file, const char *text, struct error *error);

#endif
