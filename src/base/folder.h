/* The folders in which vrftop keeps its files. Any thread may call these functions. */
#ifndef BASE_FOLDER_H
#define BASE_FOLDER_H

#include <stdbool.h>
#include <stddef.h>

/* These give the path of a file in the user's XDG folder for vrftop's configuration or state. They
 * return false if HOME is not set. */
bool folder_config_path(const char *name, char *out, size_t size);
bool folder_state_path(const char *name, char *out, size_t size);

/* Creates the folders that a file's path names, for this user alone. It reports no failure, because
 * opening the file will. */
void folder_create_parents(const char *path);

#endif
