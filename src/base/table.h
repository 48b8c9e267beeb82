/* Rows and headings of the CSV files that people and spreadsheets save, and fields of those that
 * vrftop writes. One thread at a time uses a reader. */
#ifndef BASE_TABLE_H
#define BASE_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define TABLE_DELIMITERS "\t;,|" /* in the order in which to try them */
#define TABLE_MAX_COLUMNS 256
#define TABLE_MAX_TITLE_ROWS 50 /* the headings are among the first so many rows */

struct table_row {
    const char **fields;
    size_t count;  /* up to the last field that is not empty */
    size_t length; /* including the empty fields after that */
    int line;      /* on which the row starts */
};

struct table_reader;

/* The caller frees the result with table_reader_free(). */
struct table_reader *table_reader_new(char delimiter);
void table_reader_free(struct table_reader *reader);

/* Reads one line, without its line end. Returns the row that the line completes, which is valid
 * until the next call. Returns NULL if the row is empty or a quoted field goes on. */
const struct table_row *table_read_line(struct table_reader *reader, const char *text,
                                        size_t length, int line);

/* The first line of a row whose quote is still open; 0 if there is none. */
int table_open_quote_line(const struct table_reader *reader);

/* Discards the row whose quote is open. */
void table_drop_open_row(struct table_reader *reader);

/* Returns "" for a column that the row lacks. */
const char *table_field(const struct table_row *row, size_t column);

/* Finds the column of the first of `headings` that the row has. The headings are in lower case, and
 * end in NULL. Case, spaces and punctuation in the row are ignored. */
bool table_find_heading(const struct table_row *row, const char *const *headings, size_t *column);

/* Whether a field is one of `words`, compared as table_find_heading() does. */
bool table_field_is(const char *field, const char *const *words);

/* Writes a comma and one field. Text that a spreadsheet would take for a formula gets a leading
 * apostrophe. */
void table_put_text(FILE *out, const char *text);

/* Returns a field without the apostrophe that table_put_text() has added, if any. */
const char *table_unescape(const char *field);

#endif
