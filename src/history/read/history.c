#include "history/read/internal.h"

#include "base/text.h"
#include "history/file/answer.h"
#include "history/file/dictionary.h"
#include "history/file/format.h"
#include "site/alarm.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct history {
    struct history_options options;
    struct database *database; /* one of these two is NULL */
    struct source *source;
    struct byte_writer query, reply;
    const struct prefix_pair *chosen; /* see history_choose_devices() */
    size_t chosen_count;
};

struct history *history_open_source(struct source *source, const struct history_options *options)
{
    struct history *history = memory_new(1, sizeof *history);
    *history = (struct history){.options = *options, .source = source};
    return history;
}

struct history *history_open_file(const char *path, const struct history_options *options,
                                  struct error *error)
{
    struct database *database = NULL;
    if (access(path, R_OK) != 0)
        error_set(error, "cannot read the history %s: %s", path, strerror(errno));
    else if (!history_check_format(path, error))
        return NULL;
    else if (!history_is_database(path))
        error_set(error, "%s is no history, or is damaged; `vrftop record` makes one", path);
    else if (!(database = database_open(path, error)))
        error_wrap(error, "cannot read the history %s", path);
    if (!database)
        return NULL;
    struct history *history = history_open_source(NULL, options);
    history->database = database;
    return history;
}

void history_close(struct history *history)
{
    if (!history)
        return;
    database_close(history->database);
    free(history->query.data);
    free(history->reply.data);
    free(history);
}

const struct history_options *history_options_of(const struct history *history)
{
    return &history->options;
}

static struct byte_writer *begin_query(struct history *history, enum query_type type)
{
    history->query.size = history->reply.size = 0;
    bytes_put_unsigned(&history->query, type);
    return &history->query;
}

static bool ask(struct history *history, struct byte_reader *rows, struct error *error)
{
    const struct byte_writer *query = &history->query;
    if (history->database)
        answer_query(history->database, NULL, query->data, query->size, &history->reply);
    else if (!source_ask_history(history->source, query->data, query->size, &history->reply, error))
        return false;
    *rows = (struct byte_reader){history->reply.data, history->reply.size, false};
    if (bytes_get_unsigned(rows, REPLY_ERROR) == REPLY_ROWS && !rows->failed)
        return true;
    bytes_get_clean_text(rows, error->text, sizeof error->text);
    return false;
}

static bool has_row(const struct byte_reader *rows)
{
    return rows->left && !rows->failed;
}

static bool check_rows(const struct byte_reader *rows, struct error *error)
{
    return !rows->failed || error_set(error, "the history cannot be read: it is damaged");
}

static size_t prefix_pairs(struct history *history, const struct prefix_pair **pairs)
{
    *pairs = history->chosen;
    return history->source ? source_prefixes(history->source, pairs) : history->chosen_count;
}

void history_choose_devices(struct history *history, const struct prefix_pair *pairs, size_t count)
{
    history->chosen = pairs;
    history->chosen_count = count;
}

bool history_is_being_recorded(const struct history *history)
{
    return history->source != NULL;
}

const char *history_own_prefix(struct history *history, const char *recorded)
{
    const struct prefix_pair *pairs;
    size_t count = prefix_pairs(history, &pairs);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(pairs[i].owners, recorded) == 0)
            return pairs[i].ours;
    }
    return count ? NULL : recorded;
}

/* Gives a unit's id the reader's prefix in place of the recorded one, or the other way round.
 * Returns false if the reader does not show the unit's device. */
static bool translate_id(struct history *history, bool to_own, const char *id,
                         char out[SITE_ID_SIZE])
{
    const struct prefix_pair *pairs;
    size_t count = id[0] ? prefix_pairs(history, &pairs) : 0;
    const char *slash = strchr(id, '/');
    size_t length = slash ? (size_t)(slash - id) + 1 : 0;
    text_copy(out, SITE_ID_SIZE, id);
    for (size_t i = 0; i < count; i++) {
        const char *from = to_own ? pairs[i].owners : pairs[i].ours;
        if (strlen(from) == length && strncmp(from, id, length) == 0) {
            text_format(out, SITE_ID_SIZE, "%s%s", to_own ? pairs[i].ours : pairs[i].owners,
                        id + length);
            return true;
        }
    }
    return !count;
}

bool history_runs_if_any(struct history *history, struct run **runs, size_t *count,
                         struct error *error)
{
    struct byte_reader rows;
    *runs = NULL;
    *count = 0;
    begin_query(history, QUERY_RUNS);
    if (!ask(history, &rows, error))
        return false;
    while (has_row(&rows)) {
        struct run run = query_get_run(&rows);
        struct run *latest = *count ? &(*runs)[*count - 1] : NULL;
        if (latest && latest->id == run.id) {
            latest->last = run.last > latest->last ? run.last : latest->last;
        } else if (run.first <= run.last) {
            *runs = memory_extend(*runs, *count, sizeof run);
            (*runs)[(*count)++] = run;
        }
    }
    if (check_rows(&rows, error))
        return true;
    free(*runs);
    return false;
}

bool history_runs(struct history *history, struct run **runs, size_t *count, struct error *error)
{
    if (!history_runs_if_any(history, runs, count, error))
        return false;
    if (!*runs)
        error_set(error, PAST_EMPTY);
    return *runs != NULL;
}

struct run latest_run(const struct run *runs, size_t count)
{
    struct run latest = {0};
    for (size_t i = 0; i < count; i++) {
        if (run_supersedes(&runs[i], &latest))
            latest = runs[i];
    }
    return latest;
}

bool history_recorded_period(struct history *history, struct period *out, struct error *error)
{
    struct run *runs;
    size_t count;
    if (!history_runs(history, &runs, &count, error))
        return false;
    *out = (struct period){runs[0].first, latest_run(runs, count).last};
    for (size_t i = 1; i < count; i++)
        out->from = runs[i].first < out->from ? runs[i].first : out->from;
    free(runs);
    return true;
}

bool history_words(struct history *history, struct arena *arena, struct history_words *out,
                   struct error *error)
{
    struct byte_reader rows;
    char word[DICTIONARY_WORD_SIZE], id[SITE_ID_SIZE];
    begin_query(history, QUERY_WORDS);
    if (!ask(history, &rows, error))
        return false;
    *out = (struct history_words){0};
    for (struct byte_reader counted = rows; has_row(&counted); out->count++)
        bytes_get_text(&counted, word, sizeof word);
    out->keys = arena_new(arena, out->count + 1, sizeof *out->keys);
    out->units = arena_new(arena, out->count + 1, sizeof *out->units);
    for (size_t i = 0; i < out->count; i++) {
        bytes_get_clean_text(&rows, word, sizeof word);
        out->keys[i] = arena_strdup(arena, word);
        if (strncmp(word, UNIT_WORD, strlen(UNIT_WORD)) == 0 &&
            translate_id(history, true, word + strlen(UNIT_WORD), id))
            out->units[i] = arena_strdup(arena, id);
    }
    return check_rows(&rows, error);
}

/* Removes the words that are NULL or have any of the characters, and ends the list in NULL. */
static const char *const *keep_plain(const char **words, size_t count, const char *unwanted)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (words[i] && !strpbrk(words[i], unwanted))
            words[kept++] = words[i];
    }
    words[kept] = NULL;
    return words;
}

/* DEVICE_UNIT is left out. */
const char *const *history_unit_ids(struct history *history, struct arena *arena,
                                    struct error *error)
{
    struct history_words words;
    return history_words(history, arena, &words, error) ? keep_plain(words.units, words.count, "@")
                                                        : NULL;
}

/* The keys that describe the site, the alarms of other kinds and the units' words are left out. */
const char *const *history_point_keys(struct history *history, struct arena *arena,
                                      struct error *error)
{
    struct history_words words;
    return history_words(history, arena, &words, error) ? keep_plain(words.keys, words.count, "@: ")
                                                        : NULL;
}

bool history_blocks(struct history *history, int64_t run, int64_t interval, const uint32_t *units,
                    size_t unit_count, struct byte_reader *rows, struct error *error)
{
    struct byte_writer *query = begin_query(history, QUERY_BLOCKS);
    bytes_put_signed(query, run);
    bytes_put_signed(query, interval);
    for (size_t i = 0; i < unit_count; i++)
        bytes_put_unsigned(query, units[i]);
    return ask(history, rows, error);
}

/* Adds up to `wanted` events to the page. *last is the last that was read, shown or not. */
static bool ask_events(struct history *history, const struct event_filter *filter,
                       struct recorded_event *last, struct event_page *page, bool *more,
                       struct error *error)
{
    char unit[SITE_ID_SIZE] = "";
    size_t wanted = filter->limit - page->count, read = 0;
    *more = false;
    if (filter->unit && !translate_id(history, false, filter->unit, unit))
        return true;
    struct byte_writer *query = begin_query(history, QUERY_EVENTS);
    query_put_time(query, filter->newest_first ? filter->period.from : last->event.time);
    query_put_time(query, filter->newest_first ? last->event.time : filter->period.to);
    bytes_put_signed(query, last->id);
    bytes_put_unsigned(query, filter->newest_first);
    bytes_put_unsigned(query, wanted);
    bytes_put_unsigned(query, filter->unit != NULL);
    bytes_put_text(query, unit);
    struct byte_reader rows;
    if (!ask(history, &rows, error))
        return false;
    for (; has_row(&rows) && read < wanted; read++) {
        last->event = query_get_event(&rows);
        last->id = bytes_get_signed(&rows, INT64_MIN, INT64_MAX);
        bytes_get_clean_text(&rows, last->name, sizeof last->name);
        page->events[page->count] = *last;
        page->count +=
            translate_id(history, true, last->event.unit, page->events[page->count].event.unit);
    }
    *more = read == wanted && page->count < filter->limit;
    return check_rows(&rows, error);
}

bool history_events(struct history *history, const struct event_filter *filter,
                    struct event_page *out, struct error *error)
{
    struct recorded_event last = {.event.time = filter->newest_first ? filter->period.to
                                                                     : filter->period.from,
                                  .id = filter->newest_first ? INT64_MAX : INT64_MIN};
    const struct recorded_event *after = filter->after;
    if (after && (filter->newest_first ? after->event.time <= filter->period.to
                                       : after->event.time >= filter->period.from))
        last = *after;
    *out = (struct event_page){memory_resize(NULL, filter->limit, sizeof *out->events), 0};
    for (bool more = true; more;) {
        if (!ask_events(history, filter, &last, out, &more, error)) {
            free(out->events);
            *out = (struct event_page){0};
            return false;
        }
    }
    return true;
}

bool history_alarm_beginning(struct history *history, const struct site *site,
                             const struct alarm *alarm, time_t when, time_t *began)
{
    char id[SITE_ID_SIZE], recorded[SITE_ID_SIZE];
    alarm_unit_id(site, alarm, id, sizeof id);
    translate_id(history, false, id, recorded);
    struct byte_writer *query = begin_query(history, QUERY_BEGINNING);
    bytes_put_text(query, recorded);
    bytes_put_text(query, alarm->point ? alarm->point->key : "");
    query_put_time(query, when);
    struct byte_reader rows;
    struct error ignored;
    if (!ask(history, &rows, &ignored))
        return false;
    *began = query_get_time(&rows);
    return !rows.failed;
}

int64_t history_run_of_event(struct history *history, time_t time)
{
    struct byte_reader rows;
    struct error ignored;
    query_put_time(begin_query(history, QUERY_RUN_OF_EVENT), time);
    return ask(history, &rows, &ignored) ? bytes_get_signed(&rows, 0, INT64_MAX) : 0;
}
