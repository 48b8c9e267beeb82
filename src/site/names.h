/* What the user has said about units: their names, and sometimes more. Filled by one
 * thread before polling starts, and only read afterwards. */
#ifndef SITE_NAMES_H
#define SITE_NAMES_H

#include "site/site.h"

/* A unit id as people type it: "idu7", "IDU 07", "7", "2/idu7", "sys3.2", "gw". */
struct unit_id {
    char device[20]; /* with its slash; empty for any device */
    char kind[16];   /* empty for whichever counted unit has the number */
    int number;      /* -1 for none */
    int inner;       /* after the dot; -1 for none */
};

bool unit_id_parse(const char *text, struct unit_id *out);

/* Whether the id names the unit's slot, whichever of the slot's kinds it says. */
bool unit_id_matches(const struct unit_id *id, const struct device *device,
                     const struct unit *unit);

struct name {
    struct unit_id id;
    size_t line; /* with a non-zero address: the one device that it is for */
    int address;
    char text[SITE_NAME_SIZE]; /* may be empty */
    char kind[16];             /* the kind to take the unit for; may be empty */
    bool expected;             /* its absence is a fault */
    bool heat_recovery;        /* a system whose units may heat and cool at once */
    const char *source;        /* the file that says so, borrowed; may be NULL */
    int source_line;
};

/* Start from a zeroed struct. */
struct names {
    struct name *list;
    size_t count;
};

/* Cleans the text. Of two entries for one unit the later wins, unless only the earlier names the
 * device. */
void names_add(struct names *names, struct name entry, const char *text);

/* Whether the entry can be about a unit of this device, and whether it is about this unit. */
bool name_fits_device(const struct name *entry, const struct device *device);
bool name_matches_unit(const struct name *entry, const struct device *device,
                       const struct unit *unit);

/* Whether the id can name a unit of this type. */
bool unit_id_fits_type(const struct unit_id *id, const struct unit_type *type);

/* Whether any unit of the type is expected. `names` may be NULL, here and below. */
bool names_expect_type(const struct names *names, const struct unit_type *type);

/* Gives a unit that has just appeared its name, and whatever else is stated about it. */
void names_apply(const struct names *names, const struct device *device, struct unit *unit);

/* Fails if a kind is stated for the unit that its map does not offer. */
bool names_check_kind(const struct names *names, const struct device *device,
                      const struct unit *unit, struct error *error);

#define NAMES_FILE_LIMIT ((size_t)4 << 20)
#define NAMES_ROW_LIMIT 20000

/* Adds the names in a CSV file. `encoding` may be NULL. */
bool names_load_csv(struct names *names, const char *path, const char *encoding,
                    struct error *error);

/* The same for text in memory; `file` is for messages. */
bool names_parse_csv(struct names *names, const char *file, const char *text, struct error *error);

void names_free(struct names *names);

#endif
