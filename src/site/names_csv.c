/* Reads unit names from a CSV file that a site already has. The delimiter and the columns are
 * detected, and title rows and other columns are ignored. */
#include "site/names.h"

#include "base/table.h"
#include "base/text.h"
#include "base/textfile.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Each list is in order of preference. Case, spaces and punctuation are ignored in headings. */
static const char *const unit_headings[] = {
    "unit",         "unitid",        "unitnumber", "unitno",     "unitnr",
    "idu",          "idunumber",     "iduno",      "indoorunit", "indoorunitnumber",
    "indoorunitno", "projectnumber", "projectno",  NULL};
static const char *const ambiguous_headings[] = {"id", "number", "no", "nr", NULL};
static const char *const name_headings[] = {"name",     "unitname", "roomname",    "room",
                                            "location", "label",    "description", NULL};

struct csv_table {
    struct arena arena;
    struct table_row *rows; /* empty rows are left out */
    size_t count;
    int open_quote_line;
    /* Indexes in `rows` and in each row's fields. */
    size_t first_data_row, unit_column, name_column;
};

static void keep_row(struct csv_table *table, struct table_row row)
{
    const char **fields = arena_new(&table->arena, row.count, sizeof *fields);
    for (size_t i = 0; i < row.count; i++)
        fields[i] = row.fields[i][0] ? arena_strdup(&table->arena, row.fields[i]) : "";
    row.fields = fields;
    table->rows = memory_extend(table->rows, table->count, sizeof row);
    table->rows[table->count++] = row;
}

static void parse_table(struct csv_table *table, const char *text, char delimiter)
{
    struct table_reader *reader = table_reader_new(delimiter);
    for (int line = 1; *text && table->count <= NAMES_ROW_LIMIT; line++) {
        size_t length = strcspn(text, "\n");
        const struct table_row *row = table_read_line(reader, text, length, line);
        if (row)
            keep_row(table, *row);
        text += length + (text[length] != '\0');
    }
    table->open_quote_line = table_open_quote_line(reader);
    table_reader_free(reader);
}

static bool is_numbered_unit(const char *text)
{
    struct unit_id id;
    return unit_id_parse(text, &id) && id.number >= 0;
}

/* Without known headings, the columns are guessed only if there are just two. The column with more
 * unit ids is taken as the unit column. */
static bool guess_columns(struct csv_table *table)
{
    size_t units[2] = {0, 0}, first[2] = {0, 0};
    for (size_t r = 0; r < table->count; r++) {
        const struct table_row *row = &table->rows[r];
        if (row->count > 2)
            return false;
        for (size_t c = 0; row->count == 2 && c < 2; c++) {
            if (is_numbered_unit(row->fields[c]) && units[c]++ == 0)
                first[c] = r;
        }
    }
    table->unit_column = units[1] > units[0];
    table->name_column = !table->unit_column;
    table->first_data_row = first[table->unit_column];
    return units[table->unit_column] > 0;
}

/* Whether another column could hold the units. If so, plain numbers under a heading such as "No."
 * may be only row numbers. */
static bool has_other_unit_column(const struct csv_table *table)
{
    for (const struct table_row *row = table->rows + table->first_data_row;
         row < table->rows + table->count; row++) {
        for (size_t c = 0;
             isdigit((unsigned char)*table_field(row, table->unit_column)) && c < row->count; c++) {
            if (c != table->unit_column && c != table->name_column &&
                is_numbered_unit(row->fields[c]))
                return true;
        }
    }
    return false;
}

static bool find_columns(struct csv_table *table)
{
    for (size_t r = 0; r < table->count && r < TABLE_MAX_TITLE_ROWS; r++) {
        table->first_data_row = r + 1;
        if (!table_find_heading(&table->rows[r], name_headings, &table->name_column))
            continue;
        if (table_find_heading(&table->rows[r], unit_headings, &table->unit_column))
            return true;
        if (table_find_heading(&table->rows[r], ambiguous_headings, &table->unit_column))
            return !has_other_unit_column(table);
    }
    return false;
}

static void table_free(struct csv_table *table)
{
    arena_free(&table->arena);
    free(table->rows);
    *table = (struct csv_table){0};
}

static int compare_entries(const void *left, const void *right)
{
    const struct name *a = left, *b = right;
    int order = memcmp(&a->id, &b->id, sizeof a->id);
    return order ? order : a->source_line - b->source_line;
}

static bool check_conflicting_names(struct names *names, size_t first, const char *file,
                                    struct error *error)
{
    struct name *list = names->list + first;
    qsort(list, names->count - first, sizeof *list, compare_entries);
    for (size_t i = 1; i < names->count - first; i++) {
        if (memcmp(&list[i].id, &list[i - 1].id, sizeof list->id) == 0 &&
            strcmp(list[i].text, list[i - 1].text) != 0)
            return error_set(
                error, "%s:%d: this unit is \"%s\" here and \"%s\" on line %d; keep one", file,
                list[i].source_line, list[i].text, list[i - 1].text, list[i - 1].source_line);
    }
    return true;
}

static bool add_names(struct names *names, const char *file, const struct csv_table *table,
                      char delimiter, struct error *error)
{
    size_t first = names->count;
    for (const struct table_row *row = table->rows + table->first_data_row;
         row < table->rows + table->count; row++) {
        char unit[SITE_ID_SIZE], name[SITE_NAME_SIZE];
        const char *text = table_field(row, table->name_column);
        struct name entry = {.source = file, .source_line = row->line};
        text_clean(unit, sizeof unit, table_field(row, table->unit_column));
        text_clean(name, sizeof name, text);
        if (strchr(text, '\n') && strchr(strchr(text, '\n'), delimiter))
            return error_set(error, "%s:%d: a name runs over several rows; a quote (\") is missing",
                             file, row->line);
        if (!unit[0] || !name[0])
            continue;
        if (!unit_id_parse(unit, &entry.id))
            return error_set(error, "%s:%d: '%s' is not a unit; write it as idu7, IDU 7 or 7", file,
                             row->line, unit);
        names_add(names, entry, name);
    }
    if (names->count == first)
        return error_set(error, "%s has no row with both a unit and a name", file);
    return check_conflicting_names(names, first, file, error);
}

bool names_parse_csv(struct names *names, const char *file, const char *text, struct error *error)
{
    static const char delimiters[] = TABLE_DELIMITERS;
    struct csv_table table = {0};
    bool found = false;
    int open_quote_line = 0;
    char delimiter = 0;
    /* Every delimiter is tried first with known headings, and then with guessed columns. */
    for (size_t attempt = 0; !found && attempt < 2 * strlen(delimiters); attempt++) {
        table_free(&table);
        delimiter = delimiters[attempt % strlen(delimiters)];
        parse_table(&table, text, delimiter);
        found = table.count > NAMES_ROW_LIMIT ||
                (attempt < strlen(delimiters) ? find_columns(&table) : guess_columns(&table));
        if (found || table.open_quote_line)
            open_quote_line = table.open_quote_line;
    }
    bool added = false;
    if (open_quote_line && table.count <= NAMES_ROW_LIMIT)
        error_set(error, "%s:%d: a quote (\") is opened and never closed", file, open_quote_line);
    else if (!found)
        error_set(error, "%s: cannot tell which columns to use; head one \"unit\" and one \"name\"",
                  file);
    else if (table.count > NAMES_ROW_LIMIT)
        error_set(error, "%s has more than the limit of %d rows; is it the right file?", file,
                  NAMES_ROW_LIMIT);
    else
        added = add_names(names, file, &table, delimiter, error);
    table_free(&table);
    return added;
}

bool names_load_csv(struct names *names, const char *path, const char *encoding,
                    struct error *error)
{
    char *text = textfile_read(path, NAMES_FILE_LIMIT, encoding, error);
    if (!text && strstr(error->text, "encoding is not"))
        text_append(error->text, sizeof error->text,
                    ", or name its encoding, as in --names-encoding GBK");
    bool loaded = text && names_parse_csv(names, path, text, error);
    free(text);
    return loaded;
}
