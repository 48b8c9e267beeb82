#include "base/file.h"

#include <string.h>
#include <unistd.h>

bool file_is_same(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool file_paths_are_same(const char *a, const char *b)
{
    struct stat one, two;
    return strcmp(a, b) == 0 ||
           (stat(a, &one) == 0 && stat(b, &two) == 0 && file_is_same(&one, &two));
}

bool file_is_at(int fd, const char *path)
{
    struct stat opened, named;
    return fstat(fd, &opened) == 0 && stat(path, &named) == 0 && file_is_same(&opened, &named);
}

void file_copy_permissions(const char *model, int fd)
{
    struct stat status;
    if (stat(model, &status) != 0)
        return;
    mode_t mode = status.st_mode & 0777;
    /* If the file stays in another group, that group gets no more than everyone has. */
    if (fchown(fd, status.st_uid, status.st_gid) != 0 && fchown(fd, (uid_t)-1, status.st_gid) != 0)
        mode = (mode & ~(mode_t)S_IRWXG) | (mode & S_IRWXO) << 3;
    fchmod(fd, mode);
}
