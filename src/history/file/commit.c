#include "history/file/commit.h"

#include <stdlib.h>

/* Each interval has a count of its blocks, so that a reader notices if one is lost. */
static void insert_block(struct database *database, const struct batch_block *block)
{
    database_run(database, "INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?)", "iiiib",
                 block->in.run, block->in.interval, block->part, (int64_t)block->unit,
                 block->data.data, block->data.size);
    database_run(database,
                 "INSERT INTO intervals VALUES (?, ?, 1) "
                 "ON CONFLICT (run, interval) DO UPDATE SET blocks = blocks + 1",
                 "ii", block->in.run, block->in.interval);
}

static void delete_interval(struct database *database, struct run_interval in)
{
    database_run(database, "DELETE FROM blocks WHERE run = ? AND interval = ?", "ii", in.run,
                 in.interval);
    database_run(database, "DELETE FROM intervals WHERE run = ? AND interval = ?", "ii", in.run,
                 in.interval);
}

static void insert_events(struct database *database, const struct batch *batch)
{
    for (size_t i = 0; i < batch->event_count; i++) {
        const struct event *event = &batch->events[i].event;
        database_run(database,
                     "INSERT INTO events (" EVENT_COLUMNS ", name, run) "
                     "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                     "itttttti", (int64_t)event->time, event->unit, event->point,
                     event_type_name(event->type), severity_name(event->severity), event->text,
                     batch->events[i].name, batch->events[i].run);
    }
    database_run(database, "DELETE FROM open_alarms", "");
    for (size_t i = 0; i < batch->open_alarm_count; i++) {
        const struct event *event = &batch->open_alarms[i];
        database_run(database,
                     "INSERT INTO open_alarms (" EVENT_COLUMNS ") VALUES (?, ?, ?, ?, ?, ?)",
                     "ittttt", (int64_t)event->time, event->unit, event->point,
                     event_type_name(event->type), severity_name(event->severity), event->text);
    }
}

/* The parts of an interval, joined unit by unit. */
struct merge {
    struct batch merged; /* only its blocks are used */
    struct batch_block next;
    struct sample_list samples;
};

static void end_unit(struct merge *merge, struct block_codec *codec)
{
    if (merge->samples.count)
        batch_add_block(&merge->merged, merge->next, codec, &merge->samples);
}

/* If a part is damaged or lost, the interval is left as it is, so that readers still see the
 * damage. */
static void merge_parts(struct database *database, struct block_codec *codec,
                        struct run_interval in)
{
    struct merge merge = {.next.in = in};
    bool whole = true;
    int64_t count = 0;
    sqlite3_stmt *row = database_select(
        database,
        "SELECT unit, data FROM blocks WHERE run = ? AND interval = ? ORDER BY unit, part", "ii",
        in.run, in.interval);
    while (database_next_row(database, row)) {
        uint32_t unit = (uint32_t)sqlite3_column_int64(row, 0);
        const void *data = sqlite3_column_blob(row, 1);
        if (unit != merge.next.unit)
            end_unit(&merge, codec);
        merge.next.unit = unit;
        count++;
        whole &=
            block_decode(codec, data, (size_t)sqlite3_column_bytes(row, 1), NULL, &merge.samples);
    }
    end_unit(&merge, codec);
    whole &= count == database_run(database, COUNT_OF_BLOCKS, "ii", in.run, in.interval);
    if (whole)
        delete_interval(database, in);
    for (size_t i = 0; whole && i < merge.merged.block_count; i++)
        insert_block(database, &merge.merged.blocks[i]);
    batch_free(&merge.merged);
}

static int64_t pages_in_use(struct database *database)
{
    return database_run(database, "PRAGMA page_count", "") -
           database_run(database, "PRAGMA freelist_count", "");
}

/* The oldest run is the one that was recorded first, whatever the clock said then, unless an import
 * has added an earlier period. */
static int64_t oldest_run(struct database *database)
{
    return database_run(database,
                        "SELECT coalesce((SELECT id FROM runs WHERE imported AND first < "
                        "(SELECT first FROM runs ORDER BY id LIMIT 1) ORDER BY first LIMIT 1), "
                        "(SELECT min(id) FROM runs))",
                        "");
}

/* Deletes a run's first interval with its events, and the run if that was all of it. The event that
 * raised an alarm is kept while the alarm is open. Returns false for the interval that is being
 * recorded, which stays. */
static bool delete_first_interval(struct database *database, int64_t run)
{
    time_t first = (time_t)database_run(database, "SELECT first FROM runs WHERE id = ?", "i", run);
    time_t last = (time_t)database_run(database, "SELECT last FROM runs WHERE id = ?", "i", run);
    int64_t kept_from = interval_start(interval_of(first) + 1);
    if (kept_from > last && run == database_run(database, "SELECT max(id) FROM runs", ""))
        return false;
    delete_interval(database, (struct run_interval){run, interval_of(first)});
    database_run(database, "UPDATE runs SET first = ? WHERE id = ?", "ii", kept_from, run);
    database_run(database, "DELETE FROM runs WHERE id = ? AND first > last", "i", run);
    database_run(database,
                 "DELETE FROM events WHERE time < ? AND run = ? "
                 "AND (time, unit, point) NOT IN (SELECT time, unit, point FROM open_alarms)",
                 "ii", kept_from, run);
    return true;
}

static void delete_oldest(struct database *database, int64_t size_limit)
{
    int64_t page_size = database_run(database, "PRAGMA page_size", "");
    int64_t page_limit = page_size ? size_limit / page_size : 0;
    while (pages_in_use(database) > page_limit &&
           delete_first_interval(database, oldest_run(database)))
        continue;
    if (database_run(database, "PRAGMA page_count", "") > page_limit)
        database_run(database, "PRAGMA incremental_vacuum", "");
}

void commit_batch(struct database *database, const struct batch *batch, struct block_codec *codec,
                  int64_t size_limit)
{
    database_run(database, "BEGIN IMMEDIATE", "");
    for (size_t i = batch->committed_words; i < batch->dictionary.count; i++)
        database_run(database, "INSERT OR REPLACE INTO words VALUES (?, ?, ?)", "iti", (int64_t)i,
                     batch->dictionary.words[i],
                     database_word_checksum((int64_t)i, batch->dictionary.words[i]));
    for (const struct run *run = batch->runs; run < batch->runs + batch->run_count; run++)
        database_run(database,
                     "INSERT INTO runs VALUES (?1, ?2, ?3, ?4) "
                     "ON CONFLICT (id) DO UPDATE SET last = ?3",
                     "iiii", run->id, (int64_t)run->first, (int64_t)run->last,
                     (int64_t)run->imported);
    for (size_t i = 0; i < batch->block_count; i++)
        insert_block(database, &batch->blocks[i]);
    if (batch->event_count)
        insert_events(database, batch);
    for (size_t i = 0; i < batch->merge_count; i++)
        merge_parts(database, codec, batch->to_merge[i]);
    if (size_limit)
        delete_oldest(database, size_limit);
    database_run(database, "COMMIT", "");
}
