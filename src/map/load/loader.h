/* The state of one map while it is being loaded, and the functions that every pass uses to read
 * settings. This header is private to src/map/load, and a loader is used only by the thread that
 * created it.
 *
 * A function in this folder that returns false has set loader->error. What the functions give back
 * is allocated in the map's arena, unless stated otherwise. */
#ifndef MAP_LOAD_LOADER_H
#define MAP_LOAD_LOADER_H

#include "base/conf.h"
#include "map/load/outline_cache.h"
#include "map/map.h"

#define MAP_MAX_EXTENDS_DEPTH 11

/* Ties a point to its settings in the map file, for the passes that follow units_load(). */
struct point_draft {
    const struct kind *kind; /* the kind that declares the point */
    const struct conf *settings;
    const char *key;
    int number;   /* the point's number in a repeated group, or 0 */
    bool placed;  /* false if an abstract base declares the point and no map gives it an address */
    bool alias;   /* the point may overlap other points */
    size_t index; /* into the points of the unit type */
};

struct loader {
    struct map *map;
    struct error *error;
    struct outline_cache *outline_cache; /* NULL unless only the outline is wanted */
    struct arena scratch;                /* freed when loading ends */
    const struct conf *root;             /* the map's settings, merged over those of its bases */
    const char *abstract_files[MAP_MAX_EXTENDS_DEPTH];
    size_t abstract_count;
    bool has_user_file; /* the map or one of its bases is not a shipped file */
    struct point_draft *drafts;
    size_t draft_count;
};

/* Parses a map file, given by name or path, into the scratch arena. Returns NULL on failure. */
struct conf *loader_read_file(struct loader *loader, const char *name);

/* Whether a setting comes from an abstract map, which only serves as a base for other maps. */
bool loader_in_abstract_base(const struct loader *loader, const struct conf *setting);

/* Whether a setting and all within it come from shipped files. NULL counts as shipped. */
bool loader_is_shipped(const struct conf *setting);

/* A user's map may remove or change the points of the shipped map that it extends, and must go on
 * loading when a later release makes new use of those points. Call this for a setting that has
 * failed to load. If it is a shipped one in such a map, this clears the error and returns true. */
bool loader_may_leave_out(struct loader *loader, const struct conf *setting);

/* Copies an optional string setting into the map. Unless `number` is 0, it replaces each '#' in the
 * string. If the setting is absent, *out is left unchanged. */
bool loader_text(struct loader *loader, const struct conf *group, const char *name, int number,
                 const char **out);

/* Like loader_text(), for a string or a list of strings. The resulting array ends in NULL. */
bool loader_text_list(struct loader *loader, const struct conf *group, const char *name, int number,
                      const char ***out);

/* Reads an optional key or list of keys of readable points. The array ends in NULL, and leaves out
 * the points that have no address in this map. */
bool loader_point_list(struct loader *loader, const struct kind *kind, const struct conf *group,
                       const char *name, const struct point ***out);

/* Notes that a finding or the usage reads this point; see `input` in struct point. */
void loader_mark_input(struct loader *loader, const struct kind *kind, const struct point *point);

/* Reads an optional address. Pass NULL for `bit` where a bit of a word is not allowed. */
bool loader_address(struct loader *loader, const struct conf *group, const char *name,
                    struct address *out, int *bit);

/* Finds the point `key` of a kind; an unknown key is reported at the setting `at`. If the point is
 * declared but has no address, the function succeeds and *out is NULL. */
bool loader_find_point(struct loader *loader, const struct kind *kind, const struct conf *at,
                       const char *key, const struct point **out);

/* The same for a point that must be readable. */
bool loader_find_readable_point(struct loader *loader, const struct kind *kind,
                                const struct conf *at, const char *key, const struct point **out);

/* Adds a copy of `setting` to `settings` under `name`, unless it has that name already. The copy is
 * in the scratch arena. */
void loader_set_default(struct loader *loader, struct conf *settings, const struct conf *setting,
                        const char *name);

/* Returns the entry of `units` that describes a kind. */
const struct conf *loader_kind_settings(const struct loader *loader, const struct kind *kind);

#endif
