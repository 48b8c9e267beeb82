#include "base/assets.h"

#include "base/folder.h"
#include "base/text.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define SUFFIX ".cfg"

enum config_root {
    ROOT_USER,
    ROOT_SYSTEM,
    ROOT_COUNT,
};

static bool config_path(int root, const char *relative, char *out, size_t size)
{
    if (root == ROOT_USER)
        return folder_config_path(relative, out, size);
    text_format(out, size, "/etc/vrftop/%s", relative);
    return true;
}

bool assets_locate(const char *relative, char *out, size_t size)
{
    for (int root = 0; root < ROOT_COUNT; root++) {
        if (config_path(root, relative, out, size) && access(out, F_OK) == 0)
            return true;
    }
    return false;
}

static bool has_suffix(const char *name)
{
    size_t length = strlen(name);
    return length > strlen(SUFFIX) && strcmp(name + length - strlen(SUFFIX), SUFFIX) == 0;
}

bool assets_is_path(const char *name)
{
    return strchr(name, '/') || has_suffix(name);
}

bool assets_is_shipped(const char *file)
{
    for (const struct asset *asset = assets_shipped; asset->folder; asset++) {
        char relative[128];
        text_format(relative, sizeof relative, "%s/%s" SUFFIX, asset->folder, asset->name);
        if (strcmp(file, relative) == 0)
            return true;
    }
    return false;
}

const char *assets_resolve_path(struct arena *arena, const char *file, const char *path)
{
    const char *slash = strrchr(file, '/');
    if (!slash || path[0] == '/')
        return path;
    /* A leading "./" is dropped so that a file always gets the same path. Loops of `extends` are
     * detected by comparing paths. */
    char joined[PATH_MAX];
    text_format(joined, sizeof joined, "%.*s/%s", (int)(slash - file), file,
                strncmp(path, "./", 2) == 0 ? path + 2 : path);
    return arena_strdup(arena, joined);
}

const char *assets_resolve(struct arena *arena, const char *file, const char *name)
{
    return assets_is_path(name) ? assets_resolve_path(arena, file, name) : name;
}

struct name_set {
    const char **names;
    size_t count;
};

static void add_name(struct name_set *set, const char *name)
{
    for (size_t i = 0; i < set->count; i++) {
        if (strcmp(set->names[i], name) == 0)
            return;
    }
    set->names = memory_extend(set->names, set->count, sizeof *set->names);
    set->names[set->count++] = name;
}

static void add_folder(struct name_set *set, struct arena *arena, const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (entry->d_name[0] == '.' || !has_suffix(entry->d_name))
            continue;
        char *name = arena_strdup(arena, entry->d_name);
        name[strlen(name) - strlen(SUFFIX)] = '\0';
        add_name(set, name);
    }
    closedir(folder);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char **assets_list(struct arena *arena, const char *folder)
{
    struct name_set set = {0};
    for (const struct asset *asset = assets_shipped; asset->folder; asset++) {
        if (strcmp(asset->folder, folder) == 0)
            add_name(&set, asset->name);
    }
    for (int root = 0; root < ROOT_COUNT; root++) {
        char path[PATH_MAX];
        if (config_path(root, folder, path, sizeof path))
            add_folder(&set, arena, path);
    }
    const char **list = arena_new(arena, set.count + 1, sizeof *list);
    for (size_t i = 0; i < set.count; i++)
        list[i] = set.names[i];
    qsort(list, set.count, sizeof *list, compare_names);
    free(set.names);
    return list;
}

void assets_set_unknown_error(const char *folder, const char *name, const char *choices,
                              struct error *error)
{
    error_set(error, "'%s' is not among the %s (%s); for a file, give its path, as ./%s", name,
              folder, choices, name);
}

struct conf *assets_load(struct arena *arena, const char *folder, const char *name,
                         struct error *error)
{
    if (assets_is_path(name))
        return conf_load(arena, name, error);

    char relative[PATH_MAX], path[PATH_MAX];
    text_format(relative, sizeof relative, "%s/%s" SUFFIX, folder, name);
    if (assets_locate(relative, path, sizeof path))
        return conf_load(arena, path, error);
    for (const struct asset *asset = assets_shipped; asset->folder; asset++) {
        if (strcmp(asset->folder, folder) == 0 && strcasecmp(asset->name, name) == 0)
            return conf_parse(arena, relative, (const char *)asset->text, error);
    }

    char known[400] = "";
    for (const char **each = assets_list(arena, folder); *each; each++)
        text_join(known, sizeof known, ", ", *each);
    assets_set_unknown_error(folder, name, known, error);
    return NULL;
}
