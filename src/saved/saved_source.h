/* A source for a site that was read from a file. It never changes, and cannot write. */
#ifndef SAVED_SAVED_SOURCE_H
#define SAVED_SAVED_SOURCE_H

#include "site/store/store.h"
#include "source/source.h"

/* Takes over the store. The caller ends the source with source_close(). */
struct source *saved_source_open(struct store *store);

#endif
