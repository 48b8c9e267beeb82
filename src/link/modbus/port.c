#include "link/modbus/port.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <limits.h>
#include <linux/major.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

static bool is_pty(const struct stat *status)
{
    return major(status->st_rdev) - UNIX98_PTY_SLAVE_MAJOR < UNIX98_PTY_MAJOR_COUNT;
}

/* Reads the start of a file below /proc/PID. `out` is empty if the file cannot be read. */
static void read_proc(long pid, const char *name, char *out, size_t size)
{
    char path[64];
    text_format(path, sizeof path, "/proc/%ld/%s", pid, name);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = fd < 0 ? 0 : read(fd, out, size - 1);
    out[got > 0 ? got : 0] = '\0';
    if (fd >= 0)
        close(fd);
}

static bool holds_lock(long pid, const char *fd)
{
    char name[32];
    char info[512];
    text_format(name, sizeof name, "fdinfo/%s", fd);
    read_proc(pid, name, info, sizeof info);
    return strstr(info, "lock:");
}

/* Returns the pid of a process that has the port open, or 0 if we can see no such process. With
 * `must_hold_lock`, only a process that has also locked the port counts. */
static long find_holder(const char *path, bool must_hold_lock)
{
    char port[PATH_MAX];
    glob_t links;
    if (!realpath(path, port) || glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &links) != 0)
        return 0;
    long holder = 0;
    for (size_t i = 0; i < links.gl_pathc && !holder; i++) {
        const char *link = links.gl_pathv[i];
        char file[PATH_MAX] = "";
        if (readlink(link, file, sizeof file - 1) < 0 || strcmp(file, port) != 0)
            continue;
        long pid = strtol(link + strlen("/proc/"), NULL, 10);
        if (!must_hold_lock || holds_lock(pid, strrchr(link, '/') + 1))
            holder = pid;
    }
    globfree(&links);
    return holder;
}

/* Describes a process, as in "minicom (pid 812)". */
static void describe_process(long pid, char *out, size_t size)
{
    char raw[32];
    char name[32];
    read_proc(pid, "comm", raw, sizeof raw);
    text_clean(name, sizeof name, raw);
    text_format(out, size, "%s (pid %ld)", *name ? name : "another program", pid);
}

static bool fail_in_use(const char *path, long holder, struct error *error)
{
    if (!holder)
        return error_set(error, "%s is in use by another program: stop it first (sudo fuser -v %s)",
                         path, path);
    char process[64];
    describe_process(holder, process, sizeof process);
    return error_set(error, "%s is in use by %s: stop that program first", path, process);
}

static bool fail_locked(const char *path, const struct lockfile *lock, struct error *error)
{
    char process[64] = "another program";
    if (lock->pid)
        describe_process(lock->pid, process, sizeof process);
    return error_set(error, "%s is in use by %s, says %s: stop that program first", path, process,
                     lock->path);
}

static bool fail_no_permission(const char *path, struct error *error)
{
    const char *name = "dialout";
    struct stat status;
    struct group group;
    struct group *known = NULL;
    char buffer[4096];
    /* Joining the port's own group helps only if that group may use it. */
    if (stat(path, &status) == 0 && status.st_gid != 0 && (status.st_mode & S_IRGRP) &&
        getgrgid_r(status.st_gid, &group, buffer, sizeof buffer, &known) == 0 && known)
        name = known->gr_name;
    return error_set(error,
                     "no permission to open %s: join the %s group (sudo usermod -aG %s $USER) "
                     "and log in again",
                     path, name, name);
}

static bool fail_to_open(const char *path, int cause, struct error *error)
{
    switch (cause) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return error_set(error,
                         "%s: no such port; check that the adapter is plugged in, and look in "
                         "/dev/serial/by-id",
                         path);
    case EACCES:
    case EPERM:
        return fail_no_permission(path, error);
    case EBUSY:
        return fail_in_use(path, find_holder(path, false), error);
    case ENOTTY:
        return error_set(error, "%s is not a serial port: name one such as /dev/ttyUSB0", path);
    default:
        return error_set(error, "cannot open %s (%s): check the adapter", path, strerror(cause));
    }
}

static bool take_locks(struct claimed_port *port, const char *path, struct error *error)
{
    int fd = port->fd;
    int exclusive = 0;
    if (!isatty(fd))
        return fail_to_open(path, ENOTTY, error);
    if (flock(fd, LOCK_EX | LOCK_NB) != 0)
        return fail_in_use(path, find_holder(path, true), error);
    /* The kernel lets root open a port that another program has made exclusive. */
    if (ioctl(fd, TIOCGEXCL, &exclusive) == 0 && exclusive)
        return fail_in_use(path, 0, error);
    return lockfile_take(path, &port->lockfile) || fail_locked(path, &port->lockfile, error);
}

static bool check_port_is_free(const char *path, struct error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || faccessat(AT_FDCWD, path, R_OK | W_OK, AT_EACCESS) != 0)
        return fail_to_open(path, errno, error);
    if (!S_ISCHR(status.st_mode))
        return fail_to_open(path, ENOTTY, error);
    struct lockfile lock;
    if (lockfile_find(path, &lock))
        return fail_locked(path, &lock, error);
    /* The program that serves a pseudo-terminal usually keeps it open, so only a lock shows that a
     * pseudo-terminal is in use. Memory devices such as /dev/null are open in many processes, and
     * are rejected later because they are not ports. */
    if (is_pty(&status) || major(status.st_rdev) == MEM_MAJOR)
        return true;
    long holder = find_holder(path, false);
    return !holder || fail_in_use(path, holder, error);
}

bool port_claim(const char *path, struct claimed_port *port, struct error *error)
{
    if (!check_port_is_free(path, error))
        return false;
    port->fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->fd < 0)
        return fail_to_open(path, errno, error);
    if (take_locks(port, path, error))
        return true;
    close(port->fd);
    return false;
}

void port_release(const struct claimed_port *port)
{
    ioctl(port->fd, TIOCNXCL);
    tcflush(port->fd, TCOFLUSH); /* otherwise close() waits for bytes that may never be sent */
    lockfile_release(&port->lockfile);
    close(port->fd);
}

modbus_t *port_configure(const struct claimed_port *port, const char *path, struct serial serial,
                         struct error *error)
{
    if (!link_check_baud(serial.baud, error))
        return NULL;
    /* A pseudo-terminal rejects parity. It is also not made exclusive, because it would stay
     * exclusive if this process were killed. */
    struct stat status;
    bool pty = fstat(port->fd, &status) == 0 && is_pty(&status);
    if (pty)
        serial.parity = 'N';

    char settings[32];
    serial_format(serial, settings, sizeof settings);
    ioctl(port->fd, TIOCNXCL); /* exclusive mode would also keep libmodbus from opening the port */
    modbus_t *context = modbus_new_rtu(path, serial.baud, serial.parity, 8, serial.stop_bits);
    if (!context || modbus_connect(context) != 0) {
        error_set(error, "cannot set %s to %s (%s): check that the adapter can do that", path,
                  settings, strerror(errno));
        modbus_free(context);
        return NULL;
    }
    if (!pty)
        ioctl(port->fd, TIOCEXCL);
    tcflush(port->fd, TCIFLUSH);
    return context;
}
