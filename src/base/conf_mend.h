/* Prepares text for libconfig, which in some versions rejects harmless habits and in others
 * silently misreads a file. Private to conf.c. */
#ifndef BASE_CONF_MEND_H
#define BASE_CONF_MEND_H

#include "base/error.h"

/* Returns text with the same lines that every libconfig reads alike; the caller frees it. */
char *conf_mend(const char *file, const char *text, struct error *error);

#endif
