/* Writes a site out as bytes, with no pointers, and reads it back, so that another process can keep
 * a copy: the whole site at first, and then only the parts that have changed. A store's site comes
 * back the same, with its features and its clock, and takes further updates in the same way. A
 * snapshot comes back showing the same, but must not be refreshed, because it lacks the cells of
 * empty slots.
 *
 * Maps are referred to by name, with a checksum of their settings and layout, so the bytes cannot
 * be read once a map has changed. What is kept for long should be kept by unit id and point key
 * (restore.h). The user's names are not included, apart from those already given to units. The
 * bytes begin with the version of their format. */
#ifndef SITE_STORE_PACK_H
#define SITE_STORE_PACK_H

#include "base/bytes.h"
#include "site/store/store.h"

#define PACK_FORMAT 1

/* What one reader has been given so far. Start from a zeroed struct, and free() `checksums`. */
struct packed_parts {
    bool only_present;   /* the caller sets it to leave out trends and events */
    uint64_t layout;     /* a checksum of the site's lines, devices and maps */
    uint64_t *checksums; /* one for each part: a line, a device, a unit, a trend, ... */
    size_t count;        /* set it to 0 to have the whole site packed again */
};

/* Appends to `out` what the reader lacks of the site, which may be a store's or a snapshot, and
 * notes that in `parts`. */
void site_pack(const struct site *site, struct packed_parts *parts, struct byte_writer *out);

struct map_finder {
    /* Returns the map of that name, which must outlive the store, or NULL with an error. */
    const struct map *(*find)(void *context, const char *name, struct error *error);
    void *context;
};

/* Brings a store up to date. It must be new, or have been given all the earlier bytes that were
 * packed with the same `parts`. The bytes need not be trusted: every index is checked, and every
 * text is cleaned. Fails if they are cut short or make no valid site, if their format is newer, or
 * if a map has changed. The store is then empty. */
bool site_unpack(struct store *store, const uint8_t *data, size_t size,
                 const struct map_finder *maps, struct error *error);

#endif
