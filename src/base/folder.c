#include "base/folder.h"

#include "base/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* `in_home` is the folder to use if the variable does not name an absolute one. */
static bool xdg_path(const char *variable, const char *in_home, const char *name, char *out,
                     size_t size)
{
    const char *folder = getenv(variable), *home = getenv("HOME");
    if (folder && folder[0] == '/')
        text_format(out, size, "%s/vrftop/%s", folder, name);
    else if (home && home[0])
        text_format(out, size, "%s/%s/vrftop/%s", home, in_home, name);
    else
        return false;
    return true;
}

bool folder_config_path(const char *name, char *out, size_t size)
{
    return xdg_path("XDG_CONFIG_HOME", ".config", name, out, size);
}

bool folder_state_path(const char *name, char *out, size_t size)
{
    return xdg_path("XDG_STATE_HOME", ".local/state", name, out, size);
}

void folder_create_parents(const char *path)
{
    char folder[PATH_MAX];
    text_copy(folder, sizeof folder, path);
    for (char *slash = folder; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(folder, 0700);
    }
}
