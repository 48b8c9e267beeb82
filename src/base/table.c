#include "base/table.h"

#include "base/memory.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

struct table_reader {
    struct csv_parser parser;
    char *text; /* the fields of the row being read, each ending in NUL */
    size_t used, capacity;
    const char *fields[TABLE_MAX_COLUMNS];
    struct table_row row;
    bool open; /* a row has begun and has not ended */
};

struct table_reader *table_reader_new(char delimiter)
{
    struct table_reader *reader = memory_new(1, sizeof *reader);
    csv_init(&reader->parser, CSV_REPALL_NL);
    csv_set_delim(&reader->parser, (unsigned char)delimiter);
    return reader;
}

void table_reader_free(struct table_reader *reader)
{
    if (!reader)
        return;
    csv_free(&reader->parser);
    free(reader->text);
    free(reader);
}

static void add_field(void *bytes, size_t size, void *context)
{
    struct table_reader *reader = context;
    if (reader->row.length == TABLE_MAX_COLUMNS)
        return;
    if (reader->used + size >= reader->capacity) {
        reader->capacity = 2 * (reader->used + size + 1);
        reader->text = memory_resize(reader->text, reader->capacity, 1);
    }
    reader->row.length++;
    if (size) {
        memcpy(reader->text + reader->used, bytes, size);
        reader->row.count = reader->row.length;
    }
    reader->text[reader->used + size] = '\0';
    reader->used += size + 1;
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    ((struct table_reader *)context)->open = false;
}

const struct table_row *table_read_line(struct table_reader *reader, const char *text,
                                        size_t length, int line)
{
    if (!reader->open) {
        reader->row = (struct table_row){.fields = reader->fields, .line = line};
        reader->used = 0;
        reader->open = true;
    }
    csv_parse(&reader->parser, text, length, add_field, end_row, reader);
    csv_parse(&reader->parser, "\n", 1, add_field, end_row, reader);
    if (reader->open || !reader->row.count)
        return NULL;
    const char *field = reader->text;
    for (size_t i = 0; i < reader->row.count; i++, field += strlen(field) + 1)
        reader->fields[i] = field;
    return &reader->row;
}

int table_open_quote_line(const struct table_reader *reader)
{
    return reader->open ? reader->row.line : 0;
}

void table_drop_open_row(struct table_reader *reader)
{
    csv_fini(&reader->parser, NULL, NULL, NULL);
    reader->open = false;
}

const char *table_field(const struct table_row *row, size_t column)
{
    return column < row->count ? row->fields[column] : "";
}

static bool is_heading(const char *text, const char *heading)
{
    for (; *text; text++) {
        if (isalnum((unsigned char)*text) && (unsigned char)*text < 0x80 &&
            tolower(*text) != *heading++)
            return false;
    }
    return !*heading;
}

bool table_find_heading(const struct table_row *row, const char *const *headings, size_t *column)
{
    for (; *headings; headings++) {
        for (size_t i = 0; i < row->count; i++) {
            if (is_heading(row->fields[i], *headings)) {
                *column = i;
                return true;
            }
        }
    }
    return false;
}

bool table_field_is(const char *field, const char *const *words)
{
    while (*words && !is_heading(field, *words))
        words++;
    return *words != NULL;
}

static bool looks_like_formula(const char *text)
{
    return text[0] && strchr("=+-@", text[0]);
}

void table_put_text(FILE *out, const char *text)
{
    char escaped[1024];
    snprintf(escaped, sizeof escaped, "%s%s", looks_like_formula(text) ? "'" : "", text);
    fputc(',', out);
    if (strpbrk(escaped, ",;\"' "))
        csv_fwrite(out, escaped, strlen(escaped));
    else
        fputs(escaped, out);
}

const char *table_unescape(const char *field)
{
    return field + (field[0] == '\'' && looks_like_formula(field + 1));
}
