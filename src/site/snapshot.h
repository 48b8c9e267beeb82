/* Copies of a site. A snapshot belongs to the thread that made it, and shares only maps and names
 * with the original, so it can be read without a lock. It leaves out what only the store needs: the
 * cells of empty slots and of other kinds, and deferred events. */
#ifndef SITE_SNAPSHOT_H
#define SITE_SNAPSHOT_H

#include "site/site.h"

/* Makes `copy` (zeroed, or an earlier copy, whose memory is reused) the same as `site`. */
void site_copy(struct site *copy, const struct site *site);

/* The same in about half the memory. */
void site_copy_without_trends(struct site *copy, const struct site *site);

/* Frees what the site holds, and zeroes it. */
void site_free(struct site *site);

#endif
