/* Turns the value of a row into the raw value that a device would have given. The function is
 * pure. */
#ifndef HISTORY_IMPORT_ENCODE_H
#define HISTORY_IMPORT_ENCODE_H

#include "history/import/trend_log.h"
#include "map/map.h"

struct raw_value {
    bool known;
    uint32_t cells[MAP_POINT_CELLS]; /* as in struct point_record; the unused ones are zero */
};

/* A number is rounded to the point's resolution. Fails if the result would be decoded as anything
 * else than the row says. */
bool encode_row(const struct point *point, const struct trend_row *row, struct raw_value *out,
                struct error *error);

#endif
