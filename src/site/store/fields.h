/* The plain fields of a site's structs, as tables that both packing and unpacking follow. Pointers,
 * indexes and arrays of structs are left to pack.c and unpack.c. Private to src/site/store. */
#ifndef SITE_STORE_FIELDS_H
#define SITE_STORE_FIELDS_H

#include "base/bytes.h"
#include "map/map.h"

enum packed_struct {
    PACKED_SITE,
    PACKED_LINE,
    PACKED_FRAME,
    PACKED_DEVICE,
    PACKED_UNIT,
    PACKED_ALARM,
    PACKED_EVENT,
    PACKED_MISSING,
};

void fields_put(struct byte_writer *out, enum packed_struct type, const void *from);
void fields_get(struct byte_reader *in, enum packed_struct type, void *into);

/* A checksum of all that gives a packed index its meaning: the map's slots, cells, kinds and
 * points. */
uint32_t fields_map_layout(const struct map *map);

/* The bits of a cell's first packed byte. The state takes the lowest two. */
enum {
    PACKED_FAILURES_SHIFT = 2,
    PACKED_WAS_SERVED = 1 << 4,
    PACKED_WRITTEN_BY_US = 1 << 5,
    PACKED_CELL_FLAGS = (1 << 6) - 1,
};

#endif
