#include "history/file/answer.h"

#include "history/file/batch.h"
#include "source/past.h"

#include <stdlib.h>

struct answer {
    struct database *database;
    const struct batch *unwritten;
    struct byte_reader query;
    struct byte_writer *reply;
    size_t reply_start;
};

static bool is_too_large(const struct answer *answer)
{
    return answer->reply->size - answer->reply_start > HISTORY_REPLY_MAX;
}

static void answer_words(struct answer *answer)
{
    const struct dictionary *dictionary = &answer->unwritten->dictionary;
    for (size_t i = 0; i < dictionary->count; i++)
        bytes_put_text(answer->reply, dictionary->words[i]);
    if (dictionary->count)
        return;
    sqlite3_stmt *row = database_select(answer->database, "SELECT word FROM words ORDER BY id", "");
    while (database_next_row(answer->database, row)) {
        char word[DICTIONARY_WORD_SIZE];
        database_text(row, 0, word, sizeof word);
        bytes_put_text(answer->reply, word);
    }
}

static void answer_runs(struct answer *answer)
{
    sqlite3_stmt *row = database_select(answer->database, SELECT_RUNS, "");
    while (database_next_row(answer->database, row)) {
        struct run run = database_recorded_run(row);
        query_put_run(answer->reply, &run);
    }
    for (size_t i = 0; i < answer->unwritten->run_count; i++)
        query_put_run(answer->reply, &answer->unwritten->runs[i]);
}

static bool is_wanted(struct byte_reader units, int64_t unit)
{
    bool wanted = !units.left;
    while (!wanted && units.left && !units.failed)
        wanted = bytes_get_unsigned(&units, UINT32_MAX) == (uint64_t)unit;
    return wanted;
}

static void put_block(struct answer *answer, int64_t unit, const void *data, size_t size)
{
    bytes_put_unsigned(answer->reply, (uint64_t)unit);
    bytes_put_unsigned(answer->reply, size);
    bytes_put(answer->reply, data, size);
}

/* The first statement needs only the index, so the blocks of other units are never read. */
static void answer_blocks(struct answer *answer)
{
    struct database *database = answer->database;
    int64_t run = bytes_get_signed(&answer->query, INT64_MIN, INT64_MAX);
    int64_t interval = bytes_get_signed(&answer->query, INT64_MIN, INT64_MAX);
    sqlite3_stmt *entry = database_select(
        database, "SELECT unit, id FROM blocks WHERE run = ? AND interval = ? ORDER BY part", "ii",
        run, interval);
    while (database_next_row(database, entry)) {
        int64_t unit = sqlite3_column_int64(entry, 0), id = sqlite3_column_int64(entry, 1);
        if (!is_wanted(answer->query, unit) || is_too_large(answer))
            continue;
        sqlite3_stmt *row =
            database_select(database, "SELECT data FROM blocks WHERE id = ?", "i", id);
        while (database_next_row(database, row)) {
            const void *data = sqlite3_column_blob(row, 0);
            put_block(answer, unit, data, (size_t)sqlite3_column_bytes(row, 0));
        }
    }
    for (size_t i = 0; i < answer->unwritten->block_count; i++) {
        const struct batch_block *block = &answer->unwritten->blocks[i];
        if (block->in.run == run && block->in.interval == interval &&
            is_wanted(answer->query, block->unit))
            put_block(answer, block->unit, block->data.data, block->data.size);
    }
}

#define SELECT_EVENTS "SELECT " EVENT_COLUMNS ", id, name FROM events WHERE time BETWEEN ?1 AND ?2 "
#define OF_UNIT "AND unit = ?5 "
#define OLDEST_FIRST "AND (time > ?1 OR id > ?3) ORDER BY time, id LIMIT ?4"
#define NEWEST_FIRST "AND (time < ?2 OR id < ?3) ORDER BY time DESC, id DESC LIMIT ?4"

static void answer_events(struct answer *answer)
{
    static const char *const statements[2][2] = {
        {SELECT_EVENTS OLDEST_FIRST, SELECT_EVENTS NEWEST_FIRST},
        {SELECT_EVENTS OF_UNIT OLDEST_FIRST, SELECT_EVENTS OF_UNIT NEWEST_FIRST}};
    struct byte_reader *query = &answer->query;
    int64_t from = query_get_time(query), to = query_get_time(query);
    int64_t after = bytes_get_signed(query, INT64_MIN, INT64_MAX);
    bool newest_first = bytes_get_unsigned(query, 1);
    int64_t limit = (int64_t)bytes_get_unsigned(query, EVENT_PAGE_MAX);
    bool of_unit = bytes_get_unsigned(query, 1);
    char unit[SITE_ID_SIZE];
    bytes_get_text(query, unit, sizeof unit);

    sqlite3_stmt *row = database_select(answer->database, statements[of_unit][newest_first],
                                        of_unit ? "iiiit" : "iiii", from, to, after, limit, unit);
    while (database_next_row(answer->database, row)) {
        struct event event = database_event(row);
        char name[SITE_NAME_SIZE];
        database_text(row, 7, name, sizeof name);
        query_put_event(answer->reply, &event);
        bytes_put_signed(answer->reply, sqlite3_column_int64(row, 6));
        bytes_put_text(answer->reply, name);
    }
}

static void answer_beginning(struct answer *answer)
{
    char unit[SITE_ID_SIZE], point[SITE_KEY_SIZE];
    bytes_get_text(&answer->query, unit, sizeof unit);
    bytes_get_text(&answer->query, point, sizeof point);
    int64_t time = query_get_time(&answer->query);
    sqlite3_stmt *row =
        database_select(answer->database,
                        "SELECT " EVENT_COLUMNS " FROM events WHERE unit = ? AND point = ? AND "
                        "time <= ? AND type != 'changed' ORDER BY time DESC, id DESC LIMIT 1",
                        "tti", unit, point, time);
    while (database_next_row(answer->database, row)) {
        struct event event = database_event(row);
        if (event.type == EVENT_RAISED || event.type == EVENT_LOST)
            query_put_time(answer->reply, event.time);
    }
}

void answer_query(struct database *database, const struct batch *unwritten, const uint8_t *query,
                  size_t size, struct byte_writer *reply)
{
    static void (*const handlers[])(struct answer *) = {[QUERY_WORDS] = answer_words,
                                                        [QUERY_RUNS] = answer_runs,
                                                        [QUERY_BLOCKS] = answer_blocks,
                                                        [QUERY_EVENTS] = answer_events,
                                                        [QUERY_BEGINNING] = answer_beginning};
    static const struct batch nothing;
    struct answer answer = {
        database, unwritten ? unwritten : &nothing, {query, size, false}, reply, reply->size};
    uint64_t type = bytes_get_unsigned(&answer.query, COUNT_OF(handlers) - 1);
    bytes_put_unsigned(reply, REPLY_ROWS);
    handlers[type](&answer);

    struct error error;
    if (database_check(database, &error) != DATABASE_OK)
        error_wrap(&error, "the history cannot be read");
    else if (answer.query.failed)
        error_set(&error, "the history cannot be read: the query makes no sense");
    else if (is_too_large(&answer))
        error_set(&error, "the history holds more at that time than can be read at once");
    else if ((type == QUERY_EVENTS || type == QUERY_BEGINNING) && answer.unwritten->event_count)
        error_set(&error, "the newest events could not be written to the history");
    else
        return;
    reply->size = answer.reply_start;
    query_put_error(reply, error.text);
}
