/* What the user has stated about units, in the site file or a names file: their names, their kinds,
 * and whether they must be present. One thread fills a list before its site is opened. After that
 * any thread may read it. */
#ifndef SITE_NAMES_H
#define SITE_NAMES_H

#include "site/unit_id.h"

struct name {
    struct unit_id id;
    size_t line; /* `line` and `address` limit the entry to one device, unless the address is 0 */
    int address;
    char text[SITE_NAME_SIZE]; /* may be empty */
    char kind[16];             /* the kind to take the unit for; may be empty */
    bool expected;             /* its absence is a fault */
    bool heat_recovery;        /* a system whose units may heat and cool at the same time */
    const char *source;        /* the file that has the entry, borrowed; may be NULL */
    int source_line;
};

/* Start from a zeroed struct. */
struct names {
    struct name *list;
    size_t count;
};

/* Adds an entry, with `text` made safe to print as its name. */
void names_add(struct names *names, struct name entry, const char *text);

/* Whether the entry can be about a unit of this device. */
bool name_fits_device(const struct name *entry, const struct device *device);

bool name_matches_unit(const struct name *entry, const struct device *device,
                       const struct unit *unit);

/* Whether any unit of the type is expected. `names` may be NULL, here and in the next two. */
bool names_expect_type(const struct names *names, const struct unit_type *type);

/* All that the entries state about one unit. */
struct unit_statement {
    const char *name;        /* points into the entries; "" for none */
    const struct kind *kind; /* NULL for none */
    bool heat_recovery;
};

/* Of two names for a unit the later one wins, unless only the earlier entry names the device. */
struct unit_statement names_look_up(const struct names *names, const struct device *device,
                                    const struct unit *unit);

/* Fails if a kind is stated for the unit that its map does not allow in that slot. */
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
