/* Small operations on files. Any thread may call these functions. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include <stdbool.h>
#include <sys/stat.h>

bool file_is_same(const struct stat *a, const struct stat *b);

/* Whether two paths are spelled alike, or lead to the same file. */
bool file_paths_are_same(const char *a, const char *b);

/* Whether `path` leads to the file that `fd` has open. */
bool file_is_at(int fd, const char *path);

/* Gives `fd` the mode, group and owner of the file `model`, as far as this user may. Does nothing
 * if there is no such file. */
void file_copy_permissions(const char *model, int fd);

#endif
