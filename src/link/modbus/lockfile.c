#include "link/modbus/lockfile.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define LOCK_FOLDER "/var/lock"
#define DEVICE_PREFIX "/dev/"

/* A file without a pid counts as a lock for this long, because its creator may be about to write
 * the pid. */
#define UNFINISHED_SECONDS 5

/* The characters that programs substitute for the slash in a name such as pts/3. We use the first,
 * as minicom does. '\0' means that only the last part of the name is used. */
static const char separators[] = {'_', '\0', '/', ':', '.'};

static void set_lock_path(const char *port, char separator, struct lockfile *lock)
{
    const char *slash = strrchr(port, '/');
    const char *name = slash ? slash + 1 : port;
    if (separator && strncmp(port, DEVICE_PREFIX, strlen(DEVICE_PREFIX)) == 0)
        name = port + strlen(DEVICE_PREFIX);
    text_format(lock->path, sizeof lock->path, LOCK_FOLDER "/LCK..%s", name);
    for (char *at = lock->path + strlen(LOCK_FOLDER "/"); *at; at++) {
        if (*at == '/')
            *at = separator;
    }
}

/* Parses a lock file. The pid is in decimal, possibly followed by more text, or in the old format
 * is a binary int. */
static long parse_pid(const char *text, size_t size)
{
    int binary = 0;
    if (size == sizeof binary && strspn(text, " \n0123456789") < size) {
        memcpy(&binary, text, size);
        return binary > 0 ? binary : 0;
    }
    long long pid = strtoll(text, NULL, 10);
    return pid > 0 && pid <= INT_MAX ? (long)pid : 0;
}

/* Any user can put a symbolic link or a pipe in the folder, so only a regular file is read. */
static long read_pid(const char *path)
{
    int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    char text[32] = "";
    struct stat status;
    bool regular = fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    ssize_t got = regular ? read(fd, text, sizeof text - 1) : 0;
    close(fd);
    return got > 0 ? parse_pid(text, (size_t)got) : 0;
}

/* A killed process keeps its pid until its parent waits for it, but it has no port open. */
static bool is_zombie(long pid)
{
    char text[128];
    text_format(text, sizeof text, "/proc/%ld/stat", pid);
    FILE *file = fopen(text, "re");
    if (!file)
        return false;
    const char *name_end = fgets(text, sizeof text, file) ? strrchr(text, ')') : NULL;
    fclose(file);
    return name_end && strncmp(name_end, ") Z", 3) == 0;
}

/* Whether the file is the lock of another running process. Sets lock->pid. */
static bool is_held(struct lockfile *lock)
{
    struct stat status;
    if (lstat(lock->path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    lock->pid = read_pid(lock->path);
    if (!lock->pid) {
        bool unreadable = faccessat(AT_FDCWD, lock->path, R_OK, AT_EACCESS) != 0 && errno == EACCES;
        return unreadable || llabs(time(NULL) - status.st_mtime) < UNFINISHED_SECONDS;
    }
    bool alive = kill((pid_t)lock->pid, 0) == 0 || errno == EPERM;
    return alive && lock->pid != getpid() && !is_zombie(lock->pid);
}

static bool find_by_name(const char *name, struct lockfile *found)
{
    for (size_t i = 0; i < sizeof separators; i++) {
        set_lock_path(name, separators[i], found);
        if (is_held(found))
            return true;
    }
    return false;
}

bool lockfile_find(const char *port, struct lockfile *found)
{
    char device[PATH_MAX];
    return (realpath(port, device) && find_by_name(device, found)) || find_by_name(port, found);
}

/* Writes our pid to a new file, whose name replaces the X's of `path`. */
static bool write_temporary_file(char *path)
{
    int fd = mkstemp(path);
    if (fd < 0)
        return false;
    bool written = fchmod(fd, 0644) == 0 && dprintf(fd, "%10ld\n", (long)getpid()) > 0;
    if (close(fd) == 0 && written)
        return true;
    unlink(path);
    return false;
}

/* The file is created with link(), which makes it appear complete, fails if the name exists, and
 * follows no symbolic link. */
bool lockfile_take(const char *port, struct lockfile *lock)
{
    char device[PATH_MAX];
    char temporary[] = LOCK_FOLDER "/LTMP.XXXXXX";
    *lock = (struct lockfile){0};
    if (!realpath(port, device) || !write_temporary_file(temporary))
        return true;
    set_lock_path(device, separators[0], lock);
    bool created = link(temporary, lock->path) == 0;
    if (!created && !is_held(lock) && unlink(lock->path) == 0)
        created = link(temporary, lock->path) == 0;
    unlink(temporary);
    if (!created && is_held(lock))
        return false;
    if (!created)
        lock->path[0] = '\0';
    return true;
}

void lockfile_release(const struct lockfile *lock)
{
    if (*lock->path && read_pid(lock->path) == getpid())
        unlink(lock->path);
}
