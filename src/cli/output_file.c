#define _GNU_SOURCE /* for O_TMPFILE */
#include "cli/output_file.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define MAX_LINKS 40
#define MEMORY_DEVICES 1 /* the major number of /dev/null and /dev/full */

bool output_file_fail(const struct output_file *file, struct error *error)
{
    return error_set(error, "cannot write %s: %s", file->name, strerror(errno));
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Unlike realpath(), this also follows a link whose target does not exist yet. */
static void follow_links(char *path, size_t size)
{
    char target[PATH_MAX];
    ssize_t length;
    for (int i = 0; i < MAX_LINKS && (length = readlink(path, target, sizeof target - 1)) > 0;
         i++) {
        target[length] = '\0';
        size_t kept = target[0] == '/' ? 0 : (size_t)folder_length(path);
        text_copy(path + kept, size - kept, target);
    }
}

/* The name is hidden and has its own ending, so that a program that reads every *.prom or *.csv of
 * the folder passes over it. */
static void name_temporary(const struct output_file *file, char *out, size_t size)
{
    text_format(out, size, "%.*s.vrftop-%x-%llx.tmp", folder_length(file->path), file->path,
                (unsigned)getpid(), (long long)clock_us());
}

/* While a temporary file has a name, no signal may end the process. Returns the earlier mask. */
static sigset_t block_signals(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

static int create_unnamed(const struct output_file *file)
{
    char path[PATH_MAX];
    text_format(path, sizeof path, "%.*s.", folder_length(file->path), file->path);
    int fd = open(path, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (fd >= 0)
        return fd;

    /* FAT and NFS have no O_TMPFILE. */
    name_temporary(file, path, sizeof path);
    sigset_t before = block_signals();
    fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd >= 0)
        unlink(path);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return fd;
}

/* Returns the standard output or error if it is this file, and otherwise -1. */
static int find_standard_stream(const struct stat *target)
{
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO; fd++) {
        struct stat stream;
        if (fstat(fd, &stream) == 0 && file_is_same(&stream, target))
            return fd;
    }
    return -1;
}

static bool is_database(const char *path)
{
    static const char magic[] = "SQLite format 3";
    char start[sizeof magic] = "";
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool whole = read(fd, start, sizeof start) == sizeof start;
    close(fd);
    return whole && memcmp(start, magic, sizeof magic) == 0;
}

/* Other devices are refused, because a serial port would put the report on a bus. */
static bool open_special(struct output_file *file, const struct stat *status, struct error *error)
{
    bool harmless = S_ISCHR(status->st_mode) && (major(status->st_rdev) == MEMORY_DEVICES ||
                                                 strcmp(file->name, "/dev/tty") == 0);
    if (!harmless && !S_ISFIFO(status->st_mode))
        return error_set(error, "cannot write %s: it is a %s; give --output the name of a file",
                         file->name, S_ISDIR(status->st_mode) ? "folder" : "device");
    file->fd = open(file->name, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    return file->fd >= 0 || output_file_fail(file, error);
}

bool output_file_open(struct output_file *file, const char *name, struct error *error)
{
    *file = (struct output_file){.name = name, .fd = -1};
    struct stat status;
    bool exists = stat(name, &status) == 0;
    if (!exists && errno != ENOENT)
        return output_file_fail(file, error);
    int stream = strcmp(name, "-") == 0 ? STDOUT_FILENO
                 : exists               ? find_standard_stream(&status)
                                        : -1;
    if (stream >= 0) {
        file->fd = fcntl(stream, F_DUPFD_CLOEXEC, 0);
        return file->fd >= 0 || output_file_fail(file, error);
    }
    if (exists && !S_ISREG(status.st_mode))
        return open_special(file, &status, error);
    if (exists && access(name, W_OK) != 0)
        return output_file_fail(file, error);
    if (exists && is_database(name))
        return error_set(error, "%s is a history or another database; give --output another name",
                         name);
    text_copy(file->path, sizeof file->path, name);
    follow_links(file->path, sizeof file->path);
    file->fd = create_unnamed(file);
    return file->fd >= 0 || output_file_fail(file, error);
}

bool output_file_has_result(const struct output_file *file)
{
    struct stat status;
    return file->path[0] && fstat(file->fd, &status) == 0 && status.st_size > 0;
}

static bool copy_contents(int from, int to)
{
    char block[16384];
    ssize_t size;
    for (off_t at = 0; (size = pread(from, block, sizeof block, at)) > 0; at += size) {
        errno = ENOSPC; /* a short write sets no errno, and means that the disk is full */
        if (write(to, block, (size_t)size) != size)
            return false;
    }
    return size == 0;
}

/* Only a file that was made with O_TMPFILE can be given a name. Any other is copied. */
static bool give_name(const struct output_file *file, const char *temporary)
{
    char own[32];
    text_format(own, sizeof own, "/proc/self/fd/%d", file->fd);
    if (linkat(AT_FDCWD, own, AT_FDCWD, temporary, AT_SYMLINK_FOLLOW) == 0)
        return true;
    int fd = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0)
        return false;
    file_copy_permissions(file->path, fd);
    bool copied = copy_contents(file->fd, fd) && fsync(fd) == 0;
    return close(fd) == 0 && copied;
}

bool output_file_commit(const struct output_file *file, struct error *error)
{
    if (!file->path[0])
        return true;
    file_copy_permissions(file->path, file->fd);
    if (fsync(file->fd) != 0)
        return output_file_fail(file, error);

    char temporary[PATH_MAX];
    name_temporary(file, temporary, sizeof temporary);
    sigset_t before = block_signals();
    bool replaced = give_name(file, temporary) && rename(temporary, file->path) == 0;
    if (!replaced) {
        output_file_fail(file, error);
        unlink(temporary);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return replaced;
}
