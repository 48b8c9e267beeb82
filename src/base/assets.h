/* Maps, themes and scenarios by name. Shipped ones are compiled in; NAME.cfg in the user's or the
 * system's configuration folder adds to them or replaces them. Any thread. */
#ifndef BASE_ASSETS_H
#define BASE_ASSETS_H

#include "base/conf.h"

/* `folder` is "maps", "themes" or "scenarios". A `name` with a slash or ending in .cfg is a path.
 * An unknown name is an error that lists the known ones. */
struct conf *assets_load(struct arena *arena, const char *folder, const char *name,
                         struct error *error);
bool assets_is_path(const char *name);

/* That error, with a list of the caller's. */
void assets_unknown(const char *folder, const char *name, const char *choices, struct error *error);

/* What a name in `file` stands for: a relative path starts from that file's folder. */
const char *assets_resolve(struct arena *arena, const char *file, const char *name);

/* The same for what can only be a path. */
const char *assets_resolve_path(struct arena *arena, const char *file, const char *path);

/* Every name in the folder, sorted, ending in NULL. */
const char **assets_list(struct arena *arena, const char *folder);

/* The path of vrftop/`relative` in the XDG configuration folder or else in /etc, if it exists. */
bool assets_locate(const char *relative, char *out, size_t size);

/* The compiled-in files, ending with a NULL folder; the build generates this table. */
struct asset {
    const char *folder;
    const char *name;
    const unsigned char *text;
};
extern const struct asset assets_shipped[];

#endif
