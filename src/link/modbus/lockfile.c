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

#define FOLDER "/var/lock"
#define DEVICES "/dev/"

/* A file without a pid counts as a lock for this long, because its maker may be about to write. */
#define UNFINISHED_SECONDS 5

/* What programs put for the slash in a name such as pts/3. The first, minicom's, is ours too.
 * With '\0' only the last part of the name is used. */
static const char separators[] = {'_', '\0', '/', ':', '.'};

static void name_lock(const char *port, char separator, struct lockfile *lock)
{
    const char *slash = strrchr(port, '/');
    const char *name = slash ? slash + 1 : port;
    if (separator && strncmp(port, DEVICES, strlen(DEVICES)) == 0)
        name = port + strlen(DEVICES);
    text_format(lock->path, sizeof lock->path, FOLDER "/LCK..%s", name);
    for (char *at = lock->path + strlen(FOLDER "/"); *at; at++) {
        if (*at == '/')
            *at = separator;
    }
}

/* The pid is in decimal, perhaps followed by more words, or in the old form a binary int. */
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

/* Anybody may put a link or a pipe in the folder, so only a plain file is read. */
static long read_pid(const char *path)
{
    int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    char text[32] = "";
    struct stat status;
    bool plain = fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    ssize_t got = plain ? read(fd, text, sizeof text - 1) : 0;
    close(fd);
    return got > 0 ? parse_pid(text, (size_t)got) : 0;
}

/* A killed process keeps its pid until its parent asks after it, but holds no port. */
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

/* Whether the file is another living process's lock. Sets lock->pid. */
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

static bool find_under(const char *name, struct lockfile *found)
{
    for (size_t i = 0; i < sizeof separators; i++) {
        name_lock(name, separators[i], found);
        if (is_held(found))
            return true;
    }
    return false;
}

bool lockfile_find(const char *port, struct lockfile *found)
{
    char device[PATH_MAX];
    return (realpath(port, device) && find_under(device, found)) || find_under(port, found);
}

/* Writes our pid to a new file, whose name replaces the X's of `path`. */
static bool write_draft(char *path)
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

/* link() makes the file appear whole, fails if the name is taken, and follows no symbolic link. */
bool lockfile_take(const char *port, struct lockfile *lock)
{
    char device[PATH_MAX];
    char draft[] = FOLDER "/LTMP.XXXXXX";
    *lock = (struct lockfile){0};
    if (!realpath(port, device) || !write_draft(draft))
        return true;
    name_lock(device, separators[0], lock);
    bool made = link(draft, lock->path) == 0;
    if (!made && !is_held(lock) && unlink(lock->path) == 0)
        made = link(draft, lock->path) == 0;
    unlink(draft);
    if (!made && is_held(lock))
        return false;
    if (!made)
        lock->path[0] = '\0';
    return true;
}

void lockfile_release(const struct lockfile *lock)
{
    if (*lock->path && read_pid(lock->path) == getpid())
        unlink(lock->path);
}
