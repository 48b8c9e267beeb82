#include "history/import/trend_log.h"

#include "base/memory.h"
#include "base/table.h"
#include "base/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define NO_COLUMN SIZE_MAX
#define NEEDED_COLUMNS 4
#define MAX_LINES_IN_ROW 100

/* Each list is in order of preference. */
static const char *const utc_headings[] = {"timeutc", "timestamputc", "datetimeutc",
                                           "utctime", "utc",          NULL};
static const char *const time_headings[] = {"time", "timestamp", "datetime", "localtime", NULL};
static const char *const date_headings[] = {"date", NULL};
static const char *const unit_headings[] = {"unitid", "unit", NULL};
static const char *const point_headings[] = {"point", "pointkey", "pointname", NULL};
static const char *const value_headings[] = {"value", NULL};
static const char *const quality_headings[] = {"quality", NULL};
static const char *const value_unit_headings[] = {"valueunit", "units", NULL};

static const char *const bad_qualities[] = {"stale", "unread",    "invalid", "unsupported",
                                            "bad",   "uncertain", NULL};

struct trend_columns {
    size_t time, unit, point, value;
    size_t date, quality, value_unit; /* each may be NO_COLUMN */
    size_t count;
    bool value_is_last; /* of the columns that have a heading */
    bool utc;           /* the heading says that times without a zone are UTC */
};

struct trend_log {
    struct textfile_stream *stream;
    struct skips *skips;
    const char *text; /* what is left of the stream's piece */
    int line;         /* the last one that was read */
    char delimiter;
    struct table_reader *reader;
    struct trend_columns columns;
};

static bool find_headings(const struct table_row *row, struct trend_columns *out)
{
    *out = (struct trend_columns){
        .date = NO_COLUMN, .quality = NO_COLUMN, .value_unit = NO_COLUMN, .count = row->length};
    table_find_heading(row, date_headings, &out->date);
    table_find_heading(row, quality_headings, &out->quality);
    table_find_heading(row, value_unit_headings, &out->value_unit);
    out->utc = table_find_heading(row, utc_headings, &out->time);
    if (!table_find_heading(row, value_headings, &out->value))
        return false;
    out->value_is_last = out->value + 1 == row->count;
    return (out->utc || table_find_heading(row, time_headings, &out->time) ||
            table_find_heading(row, date_headings, &out->time)) &&
           table_find_heading(row, unit_headings, &out->unit) &&
           table_find_heading(row, point_headings, &out->point);
}

/* A file without headings, such as what grep leaves of an export, has just our own columns. */
static bool assume_columns(const struct table_row *row, struct trend_columns *out)
{
    *out = (struct trend_columns){.time = 0,
                                  .unit = 1,
                                  .point = 2,
                                  .value = 3,
                                  .date = NO_COLUMN,
                                  .quality = NO_COLUMN,
                                  .value_unit = NO_COLUMN,
                                  .count = NEEDED_COLUMNS};
    return row->line == 1 && row->length == NEEDED_COLUMNS &&
           time_parse_dated(row->fields[0], &(struct time_meanings){0}, &(struct error){""});
}

/* Looks for the columns with the log's delimiter. If they are found, moves on to the first row. */
static bool find_columns(struct trend_log *log)
{
    const char *text = log->text;
    for (int line = 1, rows = 0; *text && rows < TABLE_MAX_TITLE_ROWS; line++) {
        size_t length = strcspn(text, "\n");
        const struct table_row *row = table_read_line(log->reader, text, length, line);
        text += length + (text[length] != '\0');
        rows += row != NULL;
        if (row && assume_columns(row, &log->columns))
            return true;
        if (row && find_headings(row, &log->columns)) {
            log->text = text;
            log->line = line;
            return true;
        }
    }
    return false;
}

struct trend_log *trend_log_new(struct textfile_stream *stream, struct skips *skips,
                                struct error *error)
{
    const char *text = textfile_next(stream, error);
    if (!text)
        return NULL;
    for (const char *delimiter = TABLE_DELIMITERS; *delimiter; delimiter++) {
        struct trend_log *log = memory_new(1, sizeof *log);
        *log = (struct trend_log){stream, skips, text, .delimiter = *delimiter,
                                  .reader = table_reader_new(*delimiter)};
        if (find_columns(log))
            return log;
        trend_log_free(log);
    }
    error_set(error,
              *text ? "%s: cannot tell which columns to use; head them time, unit, point and value"
                    : "%s is empty",
              textfile_name(stream));
    return NULL;
}

void trend_log_free(struct trend_log *log)
{
    if (log)
        table_reader_free(log->reader);
    free(log);
}

static bool read_time(const struct trend_columns *columns, const struct table_row *row,
                      struct time_meanings *out, struct error *error)
{
    const char *text = table_field(row, columns->time);
    int64_t seconds;
    if (text_to_integer(text, 1000000000, INT32_MAX, &seconds)) {
        out->first = out->last = (time_t)seconds;
        return true;
    }
    char joined[80], in_utc[sizeof joined + 1];
    bool date_apart = columns->date != NO_COLUMN && columns->date != columns->time;
    if (date_apart && strspn(text, "0123456789") <= 2) {
        if (!text[0])
            return error_set(error, "the row has no time");
        text_format(joined, sizeof joined, "%s %s", table_field(row, columns->date), text);
        text = joined;
    }
    if (columns->utc) {
        text_format(in_utc, sizeof in_utc, "%s%sZ", text, strchr(text, ':') ? "" : " 00:00");
        if (time_parse_dated(in_utc, out, error))
            return true;
    }
    return time_parse_dated(text, out, error);
}

/* An unquoted decimal comma splits a number, whose first part must not pass for the value. */
static bool has_split_number(const struct trend_log *log, const struct table_row *row)
{
    const struct trend_columns *columns = &log->columns;
    const char *next = table_field(row, columns->value + 1);
    return log->delimiter == ',' && (row->length > columns->count || columns->value_is_last) &&
           next[0] && !next[strspn(next, "0123456789")] &&
           !strchr(table_field(row, columns->value), '.');
}

static bool read_row(const struct trend_log *log, const struct table_row *row,
                     struct trend_row *out, struct error *error)
{
    const struct trend_columns *columns = &log->columns;
    if (row->count > columns->count || has_split_number(log, row))
        return error_set(error, "the row has more fields than there are headings; %s",
                         "put quotes around a field that contains the separator");
    if (!read_time(columns, row, &out->time, error))
        return false;
    if (row->length <= columns->value)
        return error_set(error, "the row ends before its value");

    const char *value_unit = table_field(row, columns->value_unit);
    bool bad = text_in_list(table_field(row, columns->quality), bad_qualities);
    out->line = row->line;
    out->unit = table_field(row, columns->unit);
    out->point = table_field(row, columns->point);
    out->value = bad ? "" : table_unescape(table_field(row, columns->value));
    out->fahrenheit =
        text_in_list(value_unit, (const char *const[]){"°F", "F", "degF", "deg F", NULL});
    out->grouping = log->delimiter == ';' ? '.' : ',';
    return true;
}

/* Whether a line has enough fields to be a row, and would not close an open quote. */
static bool looks_like_row(const struct trend_log *log, size_t length)
{
    size_t fields = 1, quotes = 0;
    for (size_t i = 0; i < length; i++) {
        fields += log->text[i] == log->delimiter;
        quotes += log->text[i] == '"';
    }
    return fields >= log->columns.count && quotes % 2 == 0;
}

/* A field may run over several lines, but a stray quote must not swallow the rows after it. */
static void check_open_quote(struct trend_log *log, size_t next_length)
{
    int first = table_open_quote_line(log->reader);
    if (!first ||
        (*log->text && log->line - first < MAX_LINES_IN_ROW && !looks_like_row(log, next_length)))
        return;
    skips_add(log->skips, first, &(struct error){"a quote (\") is opened and never closed"});
    table_drop_open_row(log->reader);
}

enum trend_step trend_log_next(struct trend_log *log, struct trend_row *out, struct error *error)
{
    for (;;) {
        if (!*log->text && !(log->text = textfile_next(log->stream, error)))
            return TREND_FAILED;
        size_t length = strcspn(log->text, "\n");
        check_open_quote(log, length);
        if (!*log->text)
            return TREND_END;
        log->line += log->line < INT_MAX;
        const struct table_row *row = table_read_line(log->reader, log->text, length, log->line);
        log->text += length + (log->text[length] != '\0');
        if (!row)
            continue;
        struct error reason;
        if (read_row(log, row, out, &reason))
            return TREND_ROW;
        /* Logs that have been joined have their headings again. */
        struct trend_columns columns;
        if (find_headings(row, &columns))
            log->columns = columns;
        else
            skips_add(log->skips, row->line, &reason);
    }
}
