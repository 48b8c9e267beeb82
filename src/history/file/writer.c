#include "history/file/writer.h"

#include "base/clock.h"
#include "base/text.h"
#include "history/file/answer.h"
#include "history/file/collector.h"
#include "history/file/commit.h"
#include "history/file/format.h"
#include "history/file/prepare.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* How much is kept in memory while the file cannot be written. */
#define MAX_UNWRITTEN_BYTES ((size_t)3 << 20)
#define MAX_UNWRITTEN_EVENTS 4000

struct history_writer {
    char path[PATH_MAX];
    int64_t size_limit;
    struct prepared_file file;
    enum database_result last_flush;

    struct block_codec *codec;
    struct collector collector;
    struct batch batch;
    struct run run;       /* the last to be begun; its id is 0 in a new file */
    struct run committed; /* that run, as far as the file has it */
    struct run latest;    /* of those that have ended; see run_supersedes() */
    bool running;         /* `run` was begun by this writer */
    int64_t parts;        /* how many the run's last interval has */
    size_t dropped_events;
};

static struct run_interval last_interval(const struct history_writer *writer)
{
    return (struct run_interval){writer->run.id, interval_of(writer->run.last)};
}

static uint16_t second_in_interval(const struct history_writer *writer)
{
    return (uint16_t)(writer->run.last - interval_start(interval_of(writer->run.last)));
}

static void load_state(struct history_writer *writer)
{
    struct database *database = writer->file.database;
    struct dictionary *dictionary = &writer->batch.dictionary;
    sqlite3_stmt *row = database_select(database, SELECT_WORDS, "");
    while (database_next_row(database, row)) {
        char word[DICTIONARY_WORD_SIZE];
        database_word(database, row, (int64_t)dictionary->count, word, sizeof word);
        dictionary_add(dictionary, word);
    }
    writer->batch.committed_words = dictionary->count;

    row = database_select(database, "SELECT " EVENT_COLUMNS " FROM open_alarms", "");
    while (database_next_row(database, row)) {
        struct event event = database_event(row);
        batch_track_alarm(&writer->batch, &event);
    }

    row = database_select(database, SELECT_RUNS, "");
    while (database_next_row(database, row)) {
        writer->run = database_recorded_run(row);
        if (run_supersedes(&writer->run, &writer->latest))
            writer->latest = writer->run;
    }
    writer->committed = writer->run;
    if (writer->run.id)
        batch_add_merge(&writer->batch, last_interval(writer));
}

/* Returns DATABASE_DAMAGED once the file has been set aside. */
static enum database_result open_file(struct history_writer *writer, struct error *error)
{
    struct error notice = writer->file.notice;
    if (!prepared_file_open(&writer->file, writer->path, error))
        return DATABASE_FAILED;
    if (notice.text[0])
        writer->file.notice = notice;
    load_state(writer);
    enum database_result result = database_check(writer->file.database, error);
    if (result != DATABASE_DAMAGED)
        return result;
    batch_free(&writer->batch);
    writer->run = writer->committed = writer->latest = (struct run){0};
    return prepared_file_set_aside(&writer->file, writer->path, error) ? DATABASE_DAMAGED
                                                                       : DATABASE_FAILED;
}

struct history_writer *history_writer_open(const char *path, int64_t size_limit,
                                           struct error *error)
{
    if (!history_check_format(path, error))
        return NULL;
    struct history_writer *writer = memory_new(1, sizeof *writer);
    text_copy(writer->path, sizeof writer->path, path);
    writer->size_limit = size_limit;
    writer->codec = block_codec_new();
    enum database_result result = open_file(writer, error);
    if (result == DATABASE_DAMAGED)
        result = open_file(writer, error);
    if (result == DATABASE_OK)
        return writer;
    error_wrap(error, "cannot write the history %s", path);
    history_writer_close(writer);
    return NULL;
}

void history_writer_close(struct history_writer *writer)
{
    prepared_file_close(&writer->file);
    collector_free(&writer->collector);
    batch_free(&writer->batch);
    block_codec_free(writer->codec);
    free(writer);
}

const char *history_writer_notice(const struct history_writer *writer)
{
    return writer->file.notice.text;
}

static void seal(struct history_writer *writer, int64_t part)
{
    collector_seal(&writer->collector, &writer->batch,
                   (struct batch_block){.in = last_interval(writer), .part = part}, writer->codec);
}

static void seal_next_part(struct history_writer *writer)
{
    if (writer->collector.sample_count)
        seal(writer, ++writer->parts);
}

static void end_interval(struct history_writer *writer)
{
    seal(writer, writer->parts ? writer->parts + 1 : 0);
    if (writer->parts)
        batch_add_merge(&writer->batch, last_interval(writer));
    writer->parts = 0;
}

static void add_gap(struct history_writer *writer, time_t from, time_t to)
{
    struct event gap = {.time = from, .type = EVENT_GAP};
    char length[16];
    clock_format_age((to < from ? (int64_t)from - to : (int64_t)to - from) * 1000, length,
                     sizeof length);
    text_format(gap.text, sizeof gap.text,
                to < from ? "The clock went back by %s" : "Nothing was recorded for %s",
                to == from ? "a moment" : length);
    batch_add_event(&writer->batch, &gap, "", writer->run.id);
}

static void start_run(struct history_writer *writer, time_t time, bool imported)
{
    writer->run = (struct run){writer->run.id + 1, time, time, imported};
    writer->running = true;
    batch_put_run(&writer->batch, writer->run);
}

void history_writer_begin_run(struct history_writer *writer, time_t time, bool imported)
{
    end_interval(writer);
    collector_forget(&writer->collector);
    if (writer->running && run_supersedes(&writer->run, &writer->latest))
        writer->latest = writer->run;
    /* The runs of an import that is older than the rest have gaps only between one another. */
    bool older = imported && time < writer->latest.last;
    if (older ? writer->running : writer->latest.id)
        add_gap(writer, older ? writer->run.last : writer->latest.last, time);
    start_run(writer, time, imported);
}

bool history_writer_run_time(const struct history_writer *writer, time_t *reached)
{
    *reached = writer->run.last;
    return writer->running;
}

void history_writer_advance(struct history_writer *writer, time_t time)
{
    if (time <= writer->run.last)
        return;
    while (interval_of(writer->run.last) < interval_of(time)) {
        end_interval(writer);
        writer->run.last = interval_start(interval_of(writer->run.last) + 1);
        collector_carry(&writer->collector, 0);
    }
    writer->run.last = time;
    batch_put_run(&writer->batch, writer->run);
}

void history_writer_forget(struct history_writer *writer)
{
    for (size_t i = 0; i < writer->collector.series_count; i++)
        history_writer_put_change(writer, i, (struct sample){SAMPLE_UNKNOWN, 0, NULL});
}

size_t history_writer_series(struct history_writer *writer, const char *unit, const char *key)
{
    char word[DICTIONARY_WORD_SIZE] = UNIT_WORD;
    text_copy(word + strlen(UNIT_WORD), SITE_ID_SIZE, unit);
    uint32_t unit_word = dictionary_add(&writer->batch.dictionary, word);
    return collector_series(&writer->collector, unit_word,
                            dictionary_add(&writer->batch.dictionary, key));
}

void history_writer_put(struct history_writer *writer, size_t series, struct sample sample)
{
    collector_put(&writer->collector, series, second_in_interval(writer), sample);
}

bool history_writer_put_change(struct history_writer *writer, size_t series, struct sample sample)
{
    bool changed = !collector_repeats(&writer->collector, series, sample);
    if (changed)
        history_writer_put(writer, series, sample);
    return changed;
}

void history_writer_add_event(struct history_writer *writer, const struct event *event,
                              const char *name)
{
    if (writer->last_flush != DATABASE_OK && writer->batch.event_count >= MAX_UNWRITTEN_EVENTS)
        writer->dropped_events++;
    else
        batch_add_event(&writer->batch, event, name, writer->run.id);
    if (!writer->run.imported)
        batch_track_alarm(&writer->batch, event);
}

const struct event *history_writer_open_alarms(const struct history_writer *writer, size_t *count)
{
    *count = writer->batch.open_alarm_count;
    return writer->batch.open_alarms;
}

size_t history_writer_pending(const struct history_writer *writer)
{
    return writer->collector.sample_count * sizeof(struct timed_sample) +
           writer->batch.block_bytes + writer->batch.event_count * sizeof(struct batch_event);
}

/* Gives up the unwritten samples, and goes on in a new run from the present values. */
static void drop_samples(struct history_writer *writer)
{
    end_interval(writer);
    batch_drop_samples(&writer->batch);
    if (writer->committed.id)
        add_gap(writer, writer->committed.last, writer->run.last);
    start_run(writer, writer->run.last, writer->run.imported);
    writer->committed = writer->run;
    collector_carry(&writer->collector, second_in_interval(writer));
}

static void note_dropped_events(struct history_writer *writer)
{
    struct event note = {.time = writer->run.last, .type = EVENT_GAP};
    text_format(note.text, sizeof note.text, "%zu event%s before this could not be written",
                writer->dropped_events, text_plural(writer->dropped_events));
    batch_add_event(&writer->batch, &note, "", writer->run.id);
    writer->dropped_events = 0;
}

static enum database_result commit(struct history_writer *writer, struct error *error)
{
    commit_batch(writer->file.database, &writer->batch, writer->codec, writer->size_limit);
    enum database_result result = database_check(writer->file.database, error);
    writer->last_flush = result;
    if (result == DATABASE_OK) {
        batch_committed(&writer->batch);
        writer->committed = writer->run;
    }
    return result;
}

bool history_writer_flush(struct history_writer *writer, struct error *error)
{
    seal_next_part(writer);
    enum database_result result = commit(writer, error);
    if (result == DATABASE_OK && writer->dropped_events) {
        note_dropped_events(writer);
        result = commit(writer, error);
    }
    if (result == DATABASE_OK)
        return true;
    if (writer->batch.block_bytes > MAX_UNWRITTEN_BYTES)
        drop_samples(writer);
    return error_wrap(error, "cannot write the history %s", writer->path);
}

bool history_writer_give_up(struct history_writer *writer, struct error *notice)
{
    struct error ignored;
    if (writer->last_flush != DATABASE_DAMAGED)
        return writer->last_flush == DATABASE_MOVED;
    if (prepared_file_set_aside(&writer->file, writer->path, &ignored))
        *notice = writer->file.notice;
    return true;
}

size_t history_writer_unwritten_count(const struct history_writer *writer)
{
    return writer->batch.event_count;
}

const struct event *history_writer_unwritten_event(const struct history_writer *writer,
                                                   size_t index)
{
    return &writer->batch.events[index].event;
}

void history_writer_answer(struct history_writer *writer, const uint8_t *query, size_t size,
                           struct byte_writer *reply)
{
    seal_next_part(writer);
    answer_query(writer->file.database, &writer->batch, query, size, reply);
}
