#include "history/file/answer.h"

#include "history/file/answer_events.h"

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
    sqlite3_stmt *row = database_select(answer->database, SELECT_WORDS, "");
    for (int64_t id = 0; database_next_row(answer->database, row); id++) {
        char word[DICTIONARY_WORD_SIZE];
        database_word(answer->database, row, id, word, sizeof word);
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

/* Returns false unless the row is the one that the index entry says. */
static bool put_indexed_block(struct answer *answer, struct run_interval in, sqlite3_stmt *entry)
{
    int64_t unit = sqlite3_column_int64(entry, 0);
    bool found = false;
    sqlite3_stmt *row = database_select(
        answer->database,
        "SELECT data FROM blocks NOT INDEXED WHERE id = ? AND run = ? AND interval = ? "
        "AND part = ? AND unit = ?",
        "iiiii", (int64_t)sqlite3_column_int64(entry, 1), in.run, in.interval,
        (int64_t)sqlite3_column_int64(entry, 2), unit);
    for (; database_next_row(answer->database, row); found = true) {
        const void *data = sqlite3_column_blob(row, 0);
        put_block(answer, unit, data, (size_t)sqlite3_column_bytes(row, 0));
    }
    return found;
}

/* Returns false if a block is lost. The first statement needs only the index, so the blocks of
 * other units are never read.  */
static bool put_stored_blocks(struct answer *answer, struct run_interval in)
{
    struct database *database = answer->database;
    int64_t count = 0;
    bool whole = true;
    database_run(database, "BEGIN", "");
    sqlite3_stmt *entry = database_select(
        database, "SELECT unit, id, part FROM blocks WHERE run = ? AND interval = ? ORDER BY part",
        "ii", in.run, in.interval);
    for (; database_next_row(database, entry); count++) {
        if (is_wanted(answer->query, sqlite3_column_int64(entry, 0)) && !is_too_large(answer))
            whole &= put_indexed_block(answer, in, entry);
    }
    whole &= count == database_run(database, COUNT_OF_BLOCKS, "ii", in.run, in.interval);
    database_run(database, "COMMIT", "");
    return whole;
}

/* An interval that has lost a block is given as having none. */
static void answer_blocks(struct answer *answer)
{
    struct run_interval in = {.run = bytes_get_signed(&answer->query, INT64_MIN, INT64_MAX)};
    in.interval = bytes_get_signed(&answer->query, INT64_MIN, INT64_MAX);
    size_t start = answer->reply->size;
    if (!put_stored_blocks(answer, in)) {
        answer->reply->size = start;
        return;
    }
    for (size_t i = 0; i < answer->unwritten->block_count; i++) {
        const struct batch_block *block = &answer->unwritten->blocks[i];
        if (block->in.run == in.run && block->in.interval == in.interval &&
            is_wanted(answer->query, block->unit))
            put_block(answer, block->unit, block->data.data, block->data.size);
    }
}

void answer_query(struct database *database, const struct batch *unwritten, const uint8_t *query,
                  size_t size, struct byte_writer *reply)
{
    static void (*const handlers[])(struct answer *) = {
        [QUERY_WORDS] = answer_words,         [QUERY_RUNS] = answer_runs,
        [QUERY_BLOCKS] = answer_blocks,       [QUERY_EVENTS] = answer_events,
        [QUERY_BEGINNING] = answer_beginning, [QUERY_RUN_OF_EVENT] = answer_run_of_event};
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
    else
        return;
    reply->size = answer.reply_start;
    query_put_error(reply, error.text);
}
