/* Opens a saved JSON dump as a site. Values are decoded again from their raw form, so a later
 * correction to a map also corrects an old dump. */
#ifndef REPORT_SAVED_H
#define REPORT_SAVED_H

#include "map/load/catalog.h"
#include "site/site.h"

#define SAVED_SIZE_LIMIT ((size_t)64 << 20)

struct saved_source {
    struct catalog *catalog;
    const struct map *map;     /* in place of the one that the dump names; may be NULL */
    const struct names *names; /* in place of the dump's, where they have one; may be NULL */
};

/* Fills `site` (zeroed), which the caller frees even after a failure. */
bool saved_load(struct site *site, const char *path, const struct saved_source *source,
                struct error *error);

/* The same for text in memory; `file` is for messages. */
bool saved_parse(struct site *site, const char *file, const char *text,
                 const struct saved_source *source, struct error *error);

#endif
