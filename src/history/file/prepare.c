#include "history/file/prepare.h"

#include "base/clock.h"
#include "base/folder.h"
#include "base/text.h"
#include "history/file/format.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Checking a large file on a slow card would hold up the recording. Damage that the check does not
 * reach in this time is dealt with when a write meets it. */
#define CHECK_MS 2000

#define STRING(number) #number
#define NUMBER(macro) STRING(macro)

/* vrftop-history(5) describes these tables. */
static const char *const schema[] = {
    "PRAGMA auto_vacuum = INCREMENTAL", /* so that the file shrinks if its limit is lowered */
    "PRAGMA application_id = " NUMBER(HISTORY_APPLICATION_ID),
    "PRAGMA user_version = " NUMBER(HISTORY_FORMAT),
    "CREATE TABLE events (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, unit TEXT NOT NULL, "
    "name TEXT NOT NULL, type TEXT NOT NULL, point TEXT NOT NULL, severity TEXT NOT NULL, "
    "text TEXT NOT NULL, run INTEGER NOT NULL)",
    "CREATE INDEX events_by_time ON events (time)",
    "CREATE INDEX events_by_unit ON events (unit, time)",
    "CREATE TABLE open_alarms (time INTEGER NOT NULL, unit TEXT NOT NULL, type TEXT NOT NULL, "
    "point TEXT NOT NULL, severity TEXT NOT NULL, text TEXT NOT NULL)",
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL, "
    "imported INTEGER NOT NULL)",
    "CREATE TABLE words (id INTEGER PRIMARY KEY, word TEXT NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE intervals (run INTEGER, interval INTEGER, blocks INTEGER NOT NULL, "
    "PRIMARY KEY (run, interval)) WITHOUT ROWID",
    "CREATE TABLE blocks (id INTEGER PRIMARY KEY, run INTEGER NOT NULL, interval INTEGER NOT NULL, "
    "part INTEGER NOT NULL, unit INTEGER NOT NULL, data BLOB NOT NULL)",
    "CREATE INDEX blocks_in_order ON blocks (run, interval, part, unit)",
};

/* The file keeps SQLite's rollback journal, and not its write-ahead log. So it is complete between
 * commits, a plain copy of it has everything, and reading it needs no write access. */
static const char *const settings[] = {
    "PRAGMA synchronous = EXTRA", /* a commit survives a power cut */
    "PRAGMA secure_delete = OFF", /* Debian's default writes zeros over every freed page */
    "PRAGMA cache_size = -512",   /* KiB */
    "PRAGMA temp_store = MEMORY",
};

void prepared_file_close(struct prepared_file *file)
{
    database_close(file->database);
    if (file->lock_fd >= 0)
        close(file->lock_fd); /* last, because it would release SQLite's locks */
    file->database = NULL;
    file->lock_fd = -1;
}

/* The journal goes with the file, or SQLite would apply it to the new one. */
bool prepared_file_set_aside(struct prepared_file *file, const char *path, struct error *error)
{
    char real[PATH_MAX], stamp[32], aside[PATH_MAX], journals[2][PATH_MAX];
    if (!realpath(path, real))
        text_copy(real, sizeof real, path);
    database_close(file->database);
    file->database = NULL;
    clock_format_local(time(NULL), "%Y%m%d-%H%M%S", stamp, sizeof stamp);
    text_format(aside, sizeof aside, "%s.damaged-%s", real, stamp);
    for (int copy = 2; access(aside, F_OK) == 0; copy++)
        text_format(aside, sizeof aside, "%s.damaged-%s-%d", real, stamp, copy);
    text_format(journals[0], sizeof journals[0], "%s-journal", real);
    text_format(journals[1], sizeof journals[1], "%s-journal", aside);
    bool renamed =
        (rename(journals[0], journals[1]) == 0 || errno == ENOENT) && rename(real, aside) == 0;
    if (renamed)
        error_set(&file->notice, "the history was damaged, and has been set aside as %s", aside);
    else
        error_set(error, "it is damaged, and cannot be set aside: %s", strerror(errno));
    prepared_file_close(file);
    return renamed;
}

bool prepared_file_is_taken(const char *path)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    bool taken = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (fd >= 0)
        close(fd);
    return taken;
}

static bool lock(struct prepared_file *file, const char *path, struct error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return error_set(error, "it is not a regular file");
    folder_create_parents(path);
    file->lock_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    if (file->lock_fd < 0)
        return error_set(error, "%s", strerror(errno));
    return flock(file->lock_fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           error_set(error, "another vrftop is writing it; give each site a file of its own");
}

static enum database_result check(struct database *database, struct error *error)
{
    char verdict[8] = "ok";
    database_limit_time(database, clock_ms() + CHECK_MS);
    sqlite3_stmt *row = database_select(database, "PRAGMA quick_check(1)", "");
    while (database_next_row(database, row))
        database_text(row, 0, verdict, sizeof verdict);
    database_limit_time(database, 0);
    enum database_result result = database_check(database, error);
    if (result == DATABASE_OUT_OF_TIME)
        return DATABASE_OK;
    return result == DATABASE_OK && strcmp(verdict, "ok") != 0 ? DATABASE_DAMAGED : result;
}

static void create_tables(struct database *database)
{
    database_run(database, "BEGIN", "");
    for (size_t i = 0; i < COUNT_OF(schema); i++)
        database_run(database, schema[i], "");
    database_run(database, "COMMIT", "");
}

static enum database_result open_once(struct prepared_file *file, const char *path,
                                      struct error *error)
{
    struct stat status;
    if (path[0] && !lock(file, path, error))
        return DATABASE_FAILED;
    /* SQLite would take a file of one byte for an empty one. */
    if (path[0] && fstat(file->lock_fd, &status) == 0 && status.st_size &&
        !history_is_database(path))
        return DATABASE_DAMAGED;
    file->database = database_open(path, error);
    enum database_result result = file->database ? check(file->database, error) : DATABASE_FAILED;
    if (result != DATABASE_OK)
        return result;
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        database_run(file->database, settings[i], "");
    if (!database_run(file->database, "PRAGMA page_count", ""))
        create_tables(file->database);
    int64_t format = database_run(file->database, "PRAGMA user_version", "");
    int64_t owner = database_run(file->database, "PRAGMA application_id", "");
    result = database_check(file->database, error);
    if (result != DATABASE_OK || (format == HISTORY_FORMAT && owner == HISTORY_APPLICATION_ID))
        return result;
    error_set(error, "it is no history that this vrftop can write");
    return owner == HISTORY_APPLICATION_ID && format < 1 ? DATABASE_DAMAGED : DATABASE_FAILED;
}

bool prepared_file_open(struct prepared_file *file, const char *path, struct error *error)
{
    *file = (struct prepared_file){.lock_fd = -1};
    enum database_result result = open_once(file, path, error);
    if (result == DATABASE_DAMAGED && prepared_file_set_aside(file, path, error))
        result = open_once(file, path, error);
    if (result != DATABASE_OK)
        prepared_file_close(file);
    return result == DATABASE_OK;
}
