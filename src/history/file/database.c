#include "history/file/database.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/text.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define BUSY_WAIT_MS 1500
#define STEPS_BETWEEN_TIME_CHECKS 1000

struct cached_statement {
    const char *sql;
    sqlite3_stmt *statement;
};

struct database {
    sqlite3 *connection;
    struct cached_statement *cache;
    size_t cache_count;
    int64_t until_ms;
    int failure; /* an extended result code of SQLite */
    struct error cause;
};

static const char *explain(sqlite3 *connection, int code)
{
    int cause = sqlite3_system_errno(connection);
    if (code == SQLITE_READONLY_ROLLBACK)
        return "its last write was interrupted; open it once as a user who may write it";
    if (code == SQLITE_READONLY_DBMOVED)
        return "it has been moved or deleted";
    switch (code & 0xFF) {
    case SQLITE_FULL:
        return "the disk is full";
    case SQLITE_BUSY:
        return "another program has it locked";
    case SQLITE_READONLY:
        return "the file or its folder is read-only";
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return "it is damaged";
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        return cause ? strerror(cause) : sqlite3_errstr(code);
    default:
        return sqlite3_errmsg(connection);
    }
}

static bool succeeded(struct database *database, int code)
{
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE && !database->failure) {
        database->failure = code;
        text_clean(database->cause.text, sizeof database->cause.text,
                   explain(database->connection, code));
    }
    return !database->failure;
}

static int is_out_of_time(void *context)
{
    const struct database *database = context;
    return database->until_ms && clock_ms() > database->until_ms;
}

struct database *database_open(const char *path, struct error *error)
{
    /* SQLite gives a meaning of its own to names such as ":memory:" and "file:x". */
    char plain[PATH_MAX + 2];
    text_format(plain, sizeof plain, "%s%s", !path[0] || path[0] == '/' ? "" : "./", path);

    /* A reader asks for write access too, and SQLite settles for less. Only with write access can
     * it roll back what a killed recorder has left half done. */
    struct database *database = memory_new(1, sizeof *database);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    if (succeeded(database, sqlite3_open_v2(plain, &database->connection, flags, NULL))) {
        sqlite3_extended_result_codes(database->connection, true);
        sqlite3_busy_timeout(database->connection, BUSY_WAIT_MS);
        sqlite3_progress_handler(database->connection, STEPS_BETWEEN_TIME_CHECKS, is_out_of_time,
                                 database);
        /* A history may come from anywhere. */
        sqlite3_db_config(database->connection, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
        sqlite3_db_config(database->connection, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    }
    if (database_check(database, error) == DATABASE_OK)
        return database;
    database_close(database);
    return NULL;
}

void database_close(struct database *database)
{
    if (!database)
        return;
    for (size_t i = 0; i < database->cache_count; i++)
        sqlite3_finalize(database->cache[i].statement);
    sqlite3_close(database->connection);
    free(database->cache);
    free(database);
}

static sqlite3_stmt *prepare(struct database *database, const char *sql)
{
    for (size_t i = 0; i < database->cache_count; i++) {
        if (database->cache[i].sql == sql)
            return database->cache[i].statement;
    }
    sqlite3_stmt *statement;
    if (!succeeded(database, sqlite3_prepare_v2(database->connection, sql, -1, &statement, NULL)))
        return NULL;
    database->cache =
        memory_extend(database->cache, database->cache_count, sizeof *database->cache);
    database->cache[database->cache_count++] = (struct cached_statement){sql, statement};
    return statement;
}

static sqlite3_stmt *bind(struct database *database, const char *sql, const char *types,
                          va_list arguments)
{
    sqlite3_stmt *statement = database->failure ? NULL : prepare(database, sql);
    sqlite3_reset(statement);
    for (int i = 1; statement && *types; types++, i++) {
        if (*types == 'i') {
            sqlite3_bind_int64(statement, i, va_arg(arguments, int64_t));
        } else if (*types == 't') {
            sqlite3_bind_text(statement, i, va_arg(arguments, const char *), -1, SQLITE_STATIC);
        } else {
            const void *data = va_arg(arguments, const void *);
            sqlite3_bind_blob64(statement, i, data, va_arg(arguments, size_t), SQLITE_STATIC);
        }
    }
    return statement;
}

sqlite3_stmt *database_select(struct database *database, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = bind(database, sql, types, arguments);
    va_end(arguments);
    return statement;
}

bool database_next_row(struct database *database, sqlite3_stmt *statement)
{
    int code = database->failure ? SQLITE_DONE : sqlite3_step(statement);
    if (succeeded(database, code) && code == SQLITE_ROW)
        return true;
    sqlite3_reset(statement);
    return false;
}

int64_t database_run(struct database *database, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = bind(database, sql, types, arguments);
    va_end(arguments);
    int64_t result = 0;
    while (database_next_row(database, statement))
        result = sqlite3_column_int64(statement, 0);
    return result;
}

void database_text(sqlite3_stmt *row, int column, char *out, size_t size)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    text_clean(out, size, text ? (const char *)text : "");
}

struct event database_event(sqlite3_stmt *row)
{
    struct event event = {.time = (time_t)sqlite3_column_int64(row, 0), .count = 1};
    char type[16], severity[16];
    database_text(row, 1, event.unit, sizeof event.unit);
    database_text(row, 2, event.point, sizeof event.point);
    database_text(row, 3, type, sizeof type);
    database_text(row, 4, severity, sizeof severity);
    database_text(row, 5, event.text, sizeof event.text);
    while (event.type < EVENT_GAP && strcmp(type, event_type_name(event.type)) != 0)
        event.type++;
    while (event.severity < SEVERITY_FAULT && strcmp(severity, severity_name(event.severity)) != 0)
        event.severity++;
    return event;
}

struct run database_recorded_run(sqlite3_stmt *row)
{
    return (struct run){sqlite3_column_int64(row, 0), (time_t)sqlite3_column_int64(row, 1),
                        (time_t)sqlite3_column_int64(row, 2), sqlite3_column_int(row, 3)};
}

int64_t database_word_checksum(int64_t id, const char *word)
{
    return hash_text(hash_add(HASH_START, (size_t)id), word);
}

void database_word(struct database *database, sqlite3_stmt *row, int64_t id, char *out, size_t size)
{
    database_text(row, 0, out, size);
    if (sqlite3_column_int64(row, 1) != database_word_checksum(id, out))
        succeeded(database, SQLITE_CORRUPT);
}

void database_limit_time(struct database *database, int64_t until_ms)
{
    database->until_ms = until_ms;
}

enum database_result database_check(struct database *database, struct error *error)
{
    int code = database->failure;
    if (!code)
        return DATABASE_OK;
    *error = database->cause;
    database->failure = SQLITE_OK;
    for (size_t i = 0; i < database->cache_count; i++)
        sqlite3_reset(database->cache[i].statement);
    if (database->connection && !sqlite3_get_autocommit(database->connection))
        sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
    if ((code & 0xFF) == SQLITE_CORRUPT || code == SQLITE_NOTADB)
        return DATABASE_DAMAGED;
    return code == SQLITE_READONLY_DBMOVED ? DATABASE_MOVED
           : code == SQLITE_INTERRUPT      ? DATABASE_OUT_OF_TIME
                                           : DATABASE_FAILED;
}
