/* What the parts of the map loader share. Private to src/map.
 *
 * Loading takes three passes: the chain of `extends` is merged into one tree (load_source.c);
 * types, kinds and points are built (load_unit.c, load_point.c); then everything that names a
 * point is resolved (load_links.c, load_expr.c). */
#ifndef MAP_LOADER_H
#define MAP_LOADER_H

#include "base/conf.h"
#include "map/map.h"

#define MAP_FORMAT 1
#define MAP_DEEPEST_EXTENDS 8

/* Where a point came from. */
struct draft {
    const struct kind *kind; /* that declares it */
    const struct conf *settings;
    const char *key;
    int number;   /* in a repeated group; otherwise 0 */
    bool placed;  /* otherwise an abstract base declares it, and this map gives it no address */
    bool alias;   /* may overlap other points */
    size_t index; /* in its type's points */
};

struct loader {
    struct map *map;
    struct error *error;
    struct arena scratch; /* lives only while loading */
    const struct conf *root;
    const char *abstract_files[MAP_DEEPEST_EXTENDS];
    size_t abstract_count;
    struct draft *drafts;
    size_t draft_count;
};

/* Sets loader->root to `top` merged over everything that it extends. */
bool load_source(struct loader *loader, struct conf *top);

/* Whether a setting stands in a file that only serves as a base for others. */
bool loader_in_base(const struct loader *loader, const struct conf *setting);

/* Copies an optional string into the map, with each '#' replaced by `number` unless that is 0. */
bool loader_text(struct loader *loader, const struct conf *group, const char *name, int number,
                 const char **out);

/* The same for a string or a list of strings; the result ends in NULL. */
bool loader_texts(struct loader *loader, const struct conf *group, const char *name, int number,
                  const char ***out);

/* Reads an optional address; `bit` is NULL where a bit of a word is not allowed. */
bool loader_address(struct loader *loader, const struct conf *group, const char *name,
                    struct address *out, int *bit);

/* Finds a point that `at` names. *out is NULL if the point is declared but not placed. */
bool loader_point(struct loader *loader, const struct kind *kind, const struct conf *at,
                  const char *key, const struct point **out);

/* The entry of `units` that describes a kind. */
const struct conf *loader_kind_settings(const struct loader *loader, const struct kind *kind);

bool load_identity(struct loader *loader);
bool load_units(struct loader *loader);

/* Appends a kind's points and their cells to the type's arrays, which are on the heap so far. */
bool load_points(struct loader *loader, struct unit_type *type, const struct kind *kind);

/* Settles how the point's cells are read and written: encoding, scale, ranges and choices. */
bool load_encoding(struct loader *loader, const struct conf *settings, struct point *point);
bool load_choices(struct loader *loader, const struct conf *settings, struct point *point);
bool load_switch(struct loader *loader, const struct conf *settings, struct point *point);

bool load_links(struct loader *loader);
bool load_views(struct loader *loader, struct kind *kind);
bool load_rules(struct loader *loader, struct kind *kind);

/* Compiles an optional condition on units of `kind`. `draft` is its point's, or NULL. */
bool load_expr(struct loader *loader, const struct kind *kind, const struct conf *group,
               const char *name, const struct draft *draft, const struct expr **out);

bool load_check_overlaps(struct loader *loader);

#endif
