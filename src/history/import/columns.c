#include "history/import/columns.h"

#include "base/time_text.h"

#include <limits.h>
#include <string.h>

#define NEEDED_COLUMNS 4
#define MAX_RANKS 5
#define MAX_SPELLINGS 4
#define UTC_HEADINGS "timeutc", "timestamputc", "datetimeutc", "utctime"

/* The headings that a column may have. Each rank is a list of equally good ones, and counts only if
 * the row has none of an earlier rank. The first heading is the column's own name. */
struct spellings {
    const char *ranks[MAX_RANKS][MAX_SPELLINGS + 1];
};

static const struct spellings time_spellings = {
    {{"time"}, {UTC_HEADINGS}, {"timestamp", "datetime", "localtime"}, {"utc"}, {"date"}}};
static const struct spellings unit_spellings = {{{"unit"}, {"unitid"}}};
static const struct spellings point_spellings = {{{"point"}, {"pointkey"}, {"pointname"}}};
static const struct spellings value_spellings = {{{"value"}}};
static const struct spellings date_spellings = {{{"date"}}};
static const struct spellings quality_spellings = {{{"quality"}}};
static const struct spellings value_unit_spellings = {{{"valueunit"}, {"units"}}};

/* Lower is better, and INT_MAX is no match. The name letter for letter beats one that differs in
 * case or punctuation, such as "Unit #". */
static int rank_of(const char *heading, const struct spellings *spellings)
{
    if (strcmp(heading, spellings->ranks[0][0]) == 0)
        return -1;
    for (int rank = 0; rank < MAX_RANKS; rank++) {
        if (table_field_is(heading, spellings->ranks[rank]))
            return rank;
    }
    return INT_MAX;
}

/* Returns the best column, or NO_COLUMN. Sets `doubt` if another is as good. */
static size_t choose(const struct table_row *row, const struct spellings *spellings,
                     struct error *doubt)
{
    size_t best = NO_COLUMN, rival = NO_COLUMN;
    int best_rank = INT_MAX;
    for (size_t i = 0; i < row->count; i++) {
        int rank = rank_of(row->fields[i], spellings);
        if (rank < best_rank) {
            best_rank = rank;
            best = i;
            rival = NO_COLUMN;
        } else if (rank == best_rank && best != NO_COLUMN) {
            rival = i;
        }
    }
    const char *name = spellings->ranks[0][0];
    if (rival != NO_COLUMN)
        error_set(doubt, "columns %zu and %zu could both be the %s; head only the right one %s",
                  best + 1, rival + 1, name, name);
    return best;
}

enum columns_result columns_find(const struct table_row *row, struct trend_columns *out,
                                 struct error *error)
{
    struct error doubt = {""};
    struct trend_columns found = {.count = row->length};
    found.date = choose(row, &date_spellings, &doubt);
    found.quality = choose(row, &quality_spellings, &doubt);
    found.value_unit = choose(row, &value_unit_spellings, &doubt);
    found.value = choose(row, &value_spellings, &doubt);
    found.point = choose(row, &point_spellings, &doubt);
    found.unit = choose(row, &unit_spellings, &doubt);
    found.time = choose(row, &time_spellings, &doubt);
    if (found.time == NO_COLUMN || found.unit == NO_COLUMN || found.point == NO_COLUMN ||
        found.value == NO_COLUMN)
        return COLUMNS_ABSENT;
    if (doubt.text[0]) {
        *error = doubt;
        return COLUMNS_AMBIGUOUS;
    }
    found.value_is_last = found.value + 1 == row->count;
    found.utc =
        table_field_is(row->fields[found.time], (const char *const[]){UTC_HEADINGS, "utc", NULL});
    *out = found;
    return COLUMNS_FOUND;
}

bool columns_assume(const struct table_row *row, struct trend_columns *out)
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
