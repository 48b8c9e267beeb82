#include "base/user.h"

#include "base/text.h"

#include <pwd.h>
#include <stdlib.h>
#include <unistd.h>

void user_name(uid_t uid, char *out, size_t size)
{
    char buffer[4096];
    struct passwd entry, *found = NULL;
    if (getpwuid_r(uid, &entry, buffer, sizeof buffer, &found) == 0 && found)
        text_clean(out, size, found->pw_name);
    else
        text_format(out, size, "%u", (unsigned)uid);
}

void user_login_name(char *out, size_t size)
{
    const char *sudoer = geteuid() == 0 ? getenv("SUDO_USER") : NULL;
    if (sudoer && sudoer[0])
        text_clean(out, size, sudoer);
    else
        user_name(getuid(), out, size);
}
