/* UUCP lock files, such as /var/lock/LCK..ttyUSB0, by which terminal programs and serial servers
 * tell each other that a port is in use. Any thread may call these functions. */
#ifndef LINK_MODBUS_LOCKFILE_H
#define LINK_MODBUS_LOCKFILE_H

#include <stdbool.h>

#define LOCKFILE_PATH_SIZE 320

struct lockfile {
    char path[LOCKFILE_PATH_SIZE]; /* empty if there is no lock file */
    long pid;                      /* 0 if the file contains no pid */
};

/* Whether another running process has a lock file for the port, under any of the usual names. */
bool lockfile_find(const char *port, struct lockfile *found);

/* Creates our lock file, replacing a stale one. The caller must hold the port's flock(), which
 * ensures that no other thread of ours has the port. If the file cannot be created, this function
 * succeeds with an empty path. It fails only if another process has the lock, which `lock` then
 * describes. */
bool lockfile_take(const char *port, struct lockfile *lock);

/* Removes a lock file that lockfile_take() made, unless another program has replaced it. */
void lockfile_release(const struct lockfile *lock);

#endif
