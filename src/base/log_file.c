#define _GNU_SOURCE /* for fopencookie() */
#include "base/log_file.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <unistd.h>

#define MAX_LINE 16384

struct log_stream {
    char path[PATH_MAX];
    off_t limit;
    int fd;
    char buffer[MAX_LINE];
};

int log_file_open(const char *path)
{
    return open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOCTTY, 0644);
}

bool log_file_is_full(int fd, off_t limit)
{
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && status.st_size >= limit;
}

/* If `path` is a symbolic link, the generations lie beside its
 * target, so that the link stays valid. */
void log_file_older_path(const char *path, int generation, char *out, size_t size)
{
    char real[PATH_MAX];
    text_format(out, size, "%s.%d", realpath(path, real) ? real : path, generation);
}

/* Generations move only as far as the first that is missing. So if the file itself cannot be
 * renamed, repeated attempts do not push all the older ones out. */
static void shift_generations(const char *path)
{
    char from[PATH_MAX], to[PATH_MAX];
    int vacant = 1;
    for (; vacant < LOG_FILE_GENERATIONS; vacant++) {
        log_file_older_path(path, vacant, to, sizeof to);
        if (access(to, F_OK) != 0)
            break;
    }
    for (; vacant > 1; vacant--) {
        log_file_older_path(path, vacant - 1, from, sizeof from);
        log_file_older_path(path, vacant, to, sizeof to);
        if (rename(from, to) != 0)
            return;
    }
}

/* Returns the new file, or -1. */
static int replace_file(const char *path)
{
    char real[PATH_MAX], older[PATH_MAX];
    if (!realpath(path, real))
        return -1;
    shift_generations(real);
    log_file_older_path(real, 1, older, sizeof older);
    if (access(older, F_OK) == 0 || rename(real, older) != 0)
        return -1;
    int fd = log_file_open(real);
    if (fd >= 0)
        file_copy_permissions(older, fd);
    return fd;
}

int log_file_rotate(int fd, const char *path)
{
    /* Another process that has the lock is rotating the file now. */
    if (flock(fd, LOCK_EX | LOCK_NB) != 0)
        return fd;
    int next = file_is_at(fd, path) ? replace_file(path) : log_file_open(path);
    flock(fd, LOCK_UN);
    if (next < 0)
        return fd;
    close(fd);
    return next;
}

bool log_file_append(int fd, const char *text, size_t size)
{
    struct stat status;
    char last = '\n', newline = '\n';
    if (fstat(fd, &status) != 0 ||
        (status.st_size > 0 && pread(fd, &last, 1, status.st_size - 1) < 0))
        return false;
    struct iovec parts[] = {{&newline, last != '\n'}, {(char *)text, size}};
    errno = ENOSPC; /* a short write sets no errno, and means that the disk is full */
    return writev(fd, parts, COUNT_OF(parts)) == (ssize_t)(parts[0].iov_len + size);
}

static ssize_t write_stream(void *cookie, const char *text, size_t size)
{
    struct log_stream *stream = cookie;
    if (log_file_is_full(stream->fd, stream->limit))
        stream->fd = log_file_rotate(stream->fd, stream->path);
    return log_file_append(stream->fd, text, size) ? (ssize_t)size : 0;
}

static int close_stream(void *cookie)
{
    struct log_stream *stream = cookie;
    int result = close(stream->fd);
    free(stream);
    return result;
}

FILE *log_file_stream(const char *path, off_t limit)
{
    /* A FIFO that is open for reading too would fill up once its real reader has left. */
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fopen(path, "ae");
    int fd = log_file_open(path);
    if (fd < 0)
        return NULL;
    struct log_stream *stream = memory_new(1, sizeof *stream);
    text_copy(stream->path, sizeof stream->path, path);
    stream->limit = limit;
    stream->fd = fd;
    FILE *file = fopencookie(stream, "a",
                             (cookie_io_functions_t){.write = write_stream, .close = close_stream});
    if (file)
        setvbuf(file, stream->buffer, _IOFBF, sizeof stream->buffer);
    else
        close_stream(stream);
    return file;
}
