/* Writes a site out as bytes, with no pointers, and reads it back, so that it can be passed to
 * another process. A store's site comes back the same, with its features and its clock, and takes
 * further updates in the same way. A snapshot comes back showing the same, but must not be
 * refreshed, because it lacks the cells of empty slots.
 *
 * Maps are referred to by name, with a checksum of their layout, so the bytes cannot be read once a
 * map has gained a point. What is kept for long should be kept by unit id and point key
 * (restore.h). The user's names are not included, apart from those already given to units. The
 * bytes begin with the version of their format. */
#ifndef SITE_STORE_PACK_H
#define SITE_STORE_PACK_H

#include "base/bytes.h"
#include "site/store/store.h"

#define PACK_FORMAT 1

/* Appends the site, which may be a store's or a snapshot, to `out`. */
void site_pack(const struct site *site, struct byte_writer *out);

/* What a packed site refers to. All of it must outlive the store. */
struct unpack_options {
    /* Returns the map of that name, or NULL with an error. */
    const struct map *(*find_map)(void *context, const char *name, struct error *error);
    void *context;
    const struct names *names; /* may be NULL */
};

/* Returns a store, which the caller frees. Returns NULL with an error if the bytes are cut short or
 * make no valid site, if their format is newer, or if a map's layout has changed. The format has no
 * checksum, and its texts are not cleaned, so the bytes must come intact from a vrftop that is
 * trusted. */
struct store *site_unpack(const uint8_t *data, size_t size, const struct unpack_options *options,
                          struct error *error);

#endif
