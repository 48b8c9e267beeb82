/* Unit ids as people type them, and the units that they name. The functions only read the site. */
#ifndef SITE_UNIT_ID_H
#define SITE_UNIT_ID_H

#include "site/site.h"

/* Parsed from "idu7", "IDU 07", "7", "2/idu7", "sys3.2" or "gw". */
struct unit_id {
    char device[20]; /* with its slash; empty for any device */
    char kind[16];   /* empty for whichever counted unit has the number */
    int number;      /* -1 for none */
    int inner;       /* the number after the dot; -1 for none */
};

bool unit_id_parse(const char *text, struct unit_id *out);

/* Whether the id names this device, or names no device. */
bool unit_id_fits_device(const struct unit_id *id, const struct device *device);

/* Whether the id can name a unit of this type. */
bool unit_id_fits_type(const struct unit_id *id, const struct unit_type *type);

/* Whether the id names the unit's slot. Any kind of the slot will do: "fau7" matches idu7. */
bool unit_id_matches(const struct unit_id *id, const struct device *device,
                     const struct unit *unit);

/* Finds the one present unit that a typed id names. Here the kind must be right too. */
bool site_find_unit(const struct site *site, const char *id, size_t *device, size_t *unit,
                    struct error *error);

#endif
