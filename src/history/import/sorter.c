#include "history/import/sorter.h"

#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

struct sorter {
    sqlite3 *db;
    sqlite3_stmt *insert, *select;
};

static bool fail(const struct sorter *sorter, struct error *error)
{
    return error_set(error,
                     "cannot sort the rows: %s; set TMPDIR to a folder with room for the file",
                     sqlite3_errmsg(sorter->db));
}

struct sorter *sorter_new(struct error *error)
{
    struct sorter *sorter = memory_new(1, sizeof *sorter);
    /* A database without a name is a file that is deleted as soon as it has been opened. */
    if (sqlite3_open_v2("", &sorter->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) ||
        sqlite3_exec(sorter->db,
                     "PRAGMA temp_store = FILE; PRAGMA journal_mode = OFF;"
                     "CREATE TABLE log (time, line, series, cells); BEGIN",
                     NULL, NULL, NULL) ||
        sqlite3_prepare_v2(sorter->db, "INSERT INTO log VALUES (?, ?, ?, ?)", -1, &sorter->insert,
                           NULL) ||
        sqlite3_prepare_v2(sorter->db, "SELECT * FROM log ORDER BY time, line", -1, &sorter->select,
                           NULL)) {
        fail(sorter, error);
        sorter_free(sorter);
        return NULL;
    }
    return sorter;
}

void sorter_free(struct sorter *sorter)
{
    if (!sorter)
        return;
    sqlite3_finalize(sorter->insert);
    sqlite3_finalize(sorter->select);
    sqlite3_close(sorter->db);
    free(sorter);
}

bool sorter_add(struct sorter *sorter, const struct sorted_row *row, struct error *error)
{
    /* A known value has at least one cell, and its last cells are left out if they are zero. */
    size_t count = row->value.known ? MAP_POINT_CELLS : 0;
    while (count > 1 && !row->value.cells[count - 1])
        count--;
    sqlite3_reset(sorter->insert);
    sqlite3_bind_int64(sorter->insert, 1, row->time);
    sqlite3_bind_int(sorter->insert, 2, row->line);
    sqlite3_bind_int64(sorter->insert, 3, (sqlite3_int64)row->series);
    sqlite3_bind_blob(sorter->insert, 4, row->value.cells, (int)(count * sizeof(uint32_t)),
                      SQLITE_STATIC);
    return sqlite3_step(sorter->insert) == SQLITE_DONE || fail(sorter, error);
}

enum trend_step sorter_next(struct sorter *sorter, struct sorted_row *out, struct error *error)
{
    int result = sqlite3_step(sorter->select);
    if (result == SQLITE_DONE)
        return TREND_END;
    if (result != SQLITE_ROW) {
        fail(sorter, error);
        return TREND_FAILED;
    }
    *out = (struct sorted_row){.time = (time_t)sqlite3_column_int64(sorter->select, 0),
                               .line = sqlite3_column_int(sorter->select, 1),
                               .series = (size_t)sqlite3_column_int64(sorter->select, 2)};
    const void *cells = sqlite3_column_blob(sorter->select, 3);
    out->value.known = cells != NULL;
    if (cells)
        memcpy(out->value.cells, cells, (size_t)sqlite3_column_bytes(sorter->select, 3));
    return TREND_ROW;
}
