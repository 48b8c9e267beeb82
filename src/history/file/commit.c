#include "history/file/commit.h"

#include <stdlib.h>

static void insert_block(struct database *database, const struct batch_block *block)
{
    database_run(database, "INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?)", "iiiib",
                 block->in.run, block->in.interval, block->part, (int64_t)block->unit,
                 block->data.data, block->data.size);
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

/* If a part is damaged, the interval is left as it is, so that readers still see the damage. */
static void merge_parts(struct database *database, struct block_codec *codec,
                        struct run_interval in)
{
    struct merge merge = {.next.in = in};
    bool whole = true;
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
        whole &= block_decode(codec, data, (size_t)sqlite3_column_bytes(row, 1), &merge.samples);
    }
    end_unit(&merge, codec);
    if (whole)
        database_run(database, "DELETE FROM blocks WHERE run = ? AND interval = ?", "ii", in.run,
                     in.interval);
    for (size_t i = 0; whole && i < merge.merged.block_count; i++)
        insert_block(database, &merge.merged.blocks[i]);
    batch_free(&merge.merged);
}

/* Returns false if the file has one interval at most. */
static bool find_two_oldest(struct database *database, struct run_interval oldest[2])
{
    size_t count = 0;
    sqlite3_stmt *row = database_select(
        database, "SELECT DISTINCT run, interval FROM blocks ORDER BY run, interval LIMIT 2", "");
    while (database_next_row(database, row))
        oldest[count++] =
            (struct run_interval){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
    return count == 2;
}

/* The event that raised an alarm is kept for as long as the alarm is open. */
static void delete_events_before(struct database *database, struct run_interval kept)
{
    database_run(database,
                 "DELETE FROM events WHERE id < (SELECT coalesce("
                 "(SELECT id FROM events WHERE run > ?1 OR (run = ?1 AND time >= ?2) "
                 "ORDER BY id LIMIT 1), (SELECT max(id) + 1 FROM events))) "
                 "AND (time, unit, point) NOT IN (SELECT time, unit, point FROM open_alarms)",
                 "ii", kept.run, (int64_t)interval_start(kept.interval));
}

static int64_t pages_in_use(struct database *database)
{
    return database_run(database, "PRAGMA page_count", "") -
           database_run(database, "PRAGMA freelist_count", "");
}

/* What was recorded first goes first, whatever the clock said then. */
static void delete_oldest(struct database *database, int64_t size_limit)
{
    int64_t page_size = database_run(database, "PRAGMA page_size", "");
    int64_t page_limit = page_size ? size_limit / page_size : 0;
    struct run_interval oldest[2];
    while (pages_in_use(database) > page_limit && find_two_oldest(database, oldest)) {
        database_run(database, "DELETE FROM blocks WHERE run = ? AND interval = ?", "ii",
                     oldest[0].run, oldest[0].interval);
        database_run(database, "DELETE FROM runs WHERE id < ?", "i", oldest[1].run);
        database_run(database, "UPDATE runs SET first = max(first, ?) WHERE id = ?", "ii",
                     (int64_t)interval_start(oldest[1].interval), oldest[1].run);
        delete_events_before(database, oldest[1]);
    }
    if (database_run(database, "PRAGMA page_count", "") > page_limit)
        database_run(database, "PRAGMA incremental_vacuum", "");
}

void commit_batch(struct database *database, const struct batch *batch, struct block_codec *codec,
                  int64_t size_limit)
{
    database_run(database, "BEGIN IMMEDIATE", "");
    for (size_t i = batch->committed_words; i < batch->dictionary.count; i++)
        database_run(database, "INSERT OR REPLACE INTO words VALUES (?, ?)", "it", (int64_t)i,
                     batch->dictionary.words[i]);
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
