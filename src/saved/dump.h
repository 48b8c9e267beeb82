/* Reads a saved JSON dump into a store. Values are decoded again from their raw form, so a later
 * correction to a map also corrects an old dump. Any thread may call these functions. */
#ifndef SAVED_DUMP_H
#define SAVED_DUMP_H

#include "map/load/catalog.h"
#include "site/store/store.h"

#define DUMP_SIZE_LIMIT ((size_t)64 << 20)

/* What these point to must outlive the store. */
struct dump_options {
    struct catalog *catalog;
    const struct map *map;     /* replaces the map that the dump names; may be NULL */
    const struct names *names; /* take precedence over the dump's names; may be NULL */
};

/* Returns a store, which the caller frees, or NULL with an error. */
struct store *dump_load(const char *path, const struct dump_options *options, struct error *error);

/* The same for text in memory; `file` is for messages. */
struct store *dump_parse(const char *file, const char *text, const struct dump_options *options,
                         struct error *error);

#endif
