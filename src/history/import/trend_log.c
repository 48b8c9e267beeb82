#include "history/import/trend_log.h"

#include "base/memory.h"
#include "base/table.h"
#include "base/text.h"
#include "history/import/columns.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINES_IN_ROW 100

struct trend_log {
    struct textfile_stream *stream;
    struct skips *skips;
    const char *text; /* what is left of the stream's piece */
    int line;         /* the last one that was read */
    char delimiter;
    struct table_reader *reader;
    struct trend_columns columns;
};

static enum columns_result take_headings(struct trend_log *log, const struct table_row *row,
                                         struct error *error)
{
    enum columns_result result = columns_find(row, &log->columns, error);
    if (result == COLUMNS_AMBIGUOUS)
        error_wrap(error, "%s:%d", textfile_name(log->stream), row->line);
    return result;
}

/* Looks for the columns with the log's delimiter. If they are found, moves on to the first row. */
static enum columns_result find_columns(struct trend_log *log, struct error *error)
{
    const char *text = log->text;
    for (int line = 1, rows = 0; *text && rows < TABLE_MAX_TITLE_ROWS; line++) {
        size_t length = strcspn(text, "\n");
        const struct table_row *row = table_read_line(log->reader, text, length, line);
        text += length + (text[length] != '\0');
        rows += row != NULL;
        if (row && columns_assume(row, &log->columns))
            return COLUMNS_FOUND;
        enum columns_result result = row ? take_headings(log, row, error) : COLUMNS_ABSENT;
        if (result != COLUMNS_ABSENT) {
            log->text = text;
            log->line = line;
            return result;
        }
    }
    return COLUMNS_ABSENT;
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
        enum columns_result result = find_columns(log, error);
        if (result == COLUMNS_FOUND)
            return log;
        trend_log_free(log);
        if (result == COLUMNS_AMBIGUOUS)
            return NULL;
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
    if (date_apart && strspn(text, "0123456789") <= 2 && !time_parse_dated(text, out, error)) {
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

/* 192 is OPC's code for good. Programs disagree on what 0 and 1 mean, so neither counts. */
static bool is_good_quality(const char *text)
{
    static const char *const words[] = {"good",     "goodnonspecific", "ok", "valid",
                                        "reliable", "nofaultdetected", NULL};
    return !text[0] || strcmp(text, "192") == 0 || table_field_is(text, words);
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
    const char *value = table_unescape(table_field(row, columns->value));
    const char *quality = table_field(row, columns->quality);
    bool good = is_good_quality(quality);
    out->line = row->line;
    out->unit = table_field(row, columns->unit);
    out->point = table_field(row, columns->point);
    out->value = good ? value : "";
    out->bad_quality = good || !value[0] ? NULL : quality;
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
        enum columns_result result = take_headings(log, row, error);
        if (result == COLUMNS_AMBIGUOUS)
            return TREND_FAILED;
        if (result == COLUMNS_ABSENT)
            skips_add(log->skips, row->line, &reason);
    }
}
