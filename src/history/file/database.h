/* A connection to the SQLite file of a history, and the few ways in which we run SQL on it. The
 * first failure is kept, and makes every later statement do nothing until it is taken with
 * database_check(). So a series of statements needs only one check, at its end.
 *
 * One thread at a time uses a connection. */
#ifndef HISTORY_FILE_DATABASE_H
#define HISTORY_FILE_DATABASE_H

#include "base/error.h"
#include "history/file/query.h"

#include <sqlite3.h>

#define HISTORY_APPLICATION_ID 0x76726674 /* "vrft" */
#define HISTORY_FORMAT 1

struct database;

/* Opens a file that exists, or a temporary one if the path is empty. Returns NULL with an error if
 * it cannot. */
struct database *database_open(const char *path, struct error *error);
void database_close(struct database *database);

/* Prepares a statement, and binds one argument for each letter of `types`: 'i' is an int64_t, 't' a
 * text, and 'b' a pointer and a size_t. The arguments must last until the statement has ended.
 * `sql` must be a literal, because statements are cached by its address. The database owns the
 * result, which is NULL after a failure. */
sqlite3_stmt *database_select(struct database *database, const char *sql, const char *types, ...);

/* Moves to the statement's next row, and returns false if there is none. Read a statement to its
 * end, because it keeps the file locked until then. */
bool database_next_row(struct database *database, sqlite3_stmt *statement);

/* Runs a statement to its end. Returns the first column of its last row, or 0. */
int64_t database_run(struct database *database, const char *sql, const char *types, ...);

/* A text column, made safe to print. */
void database_text(sqlite3_stmt *row, int column, char *out, size_t size);

/* The columns from which database_event() reads an event. They must come first in the row. */
#define EVENT_COLUMNS "time, unit, point, type, severity, text"
struct event database_event(sqlite3_stmt *row);

#define COUNT_OF_BLOCKS "SELECT blocks FROM intervals WHERE run = ? AND interval = ?"

#define SELECT_RUNS "SELECT id, first, last, imported FROM runs ORDER BY id"
struct run database_recorded_run(sqlite3_stmt *row);

/* A word names a unit or a point, so a changed one would give values to another. Reading a word
 * whose checksum does not fit it and its expected number counts as a failure. */
#define SELECT_WORDS "SELECT word, checksum FROM words ORDER BY id"
int64_t database_word_checksum(int64_t id, const char *word);
void database_word(struct database *database, sqlite3_stmt *row, int64_t id, char *out,
                   size_t size);

/* Makes statements fail once clock_ms() has passed `until_ms`; 0 lifts the limit. */
void database_limit_time(struct database *database, int64_t until_ms);

enum database_result {
    DATABASE_OK,
    DATABASE_DAMAGED,
    DATABASE_MOVED,       /* the file has been deleted or renamed */
    DATABASE_OUT_OF_TIME, /* see database_limit_time() */
    DATABASE_FAILED,
};

/* Takes the kept failure, if there is one: sets the error, and rolls back any transaction. */
enum database_result database_check(struct database *database, struct error *error);

#endif
