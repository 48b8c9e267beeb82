/* Finds maps, themes and scenarios by name. The shipped files are compiled in. A file NAME.cfg in
 * the user's or the system's configuration folder adds to them, or replaces the shipped file of
 * that name. Results are allocated in the caller's arena. Any thread may call these functions. */
#ifndef BASE_ASSETS_H
#define BASE_ASSETS_H

#include "base/conf.h"

/* Loads and parses an asset. `folder` is "maps", "themes" or "scenarios". A `name` that contains a
 * slash or ends in .cfg is a path. For an unknown name, the error lists the known names. */
struct conf *assets_load(struct arena *arena, const char *folder, const char *name,
                         struct error *error);
bool assets_is_path(const char *name);

/* Whether the `file` of a loaded setting is one that is compiled in. */
bool assets_is_shipped(const char *file);

/* Sets the error for an unknown name, with `choices` as the list of known names. */
void assets_set_unknown_error(const char *folder, const char *name, const char *choices,
                              struct error *error);

/* Resolves an asset name or path that appears in `file`. A relative path is taken from the folder
 * of `file`; a name or an absolute path is returned as it is. */
const char *assets_resolve(struct arena *arena, const char *file, const char *name);

/* Like assets_resolve(), for a setting that is always a path and never an asset name. */
const char *assets_resolve_path(struct arena *arena, const char *file, const char *path);

/* Returns the names of all assets in the folder, sorted. The array ends in NULL. */
const char **assets_list(struct arena *arena, const char *folder);

/* Looks for vrftop/`relative` in the XDG configuration folder and then in /etc, and gives the path
 * of the first that exists. */
bool assets_locate(const char *relative, char *out, size_t size);

/* The compiled-in files. The build generates this table, whose last entry has a NULL folder. */
struct asset {
    const char *folder;
    const char *name;
    const unsigned char *text;
};
extern const struct asset assets_shipped[];

#endif
