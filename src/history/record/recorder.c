#include "history/record/recorder.h"

#include "base/clock.h"
#include "base/text.h"
#include "base/thread.h"
#include "history/file/answer.h"
#include "history/file/format.h"
#include "history/file/prepare.h"
#include "history/record/event_queue.h"
#include "history/record/recording.h"
#include "source/past.h"

#include <poll.h>
#include <stdlib.h>

#define OBSERVE_GAP_MS 250 /* the shortest time between snapshots, unless there is an event */
#define OBSERVE_EVERY_MS 1000
#define SNAPSHOT_TRIES 3
#define PAUSE_MS 10000        /* a recorder that is held up for longer leaves a gap */
#define FLUSH_EVERY_MS 240000 /* leaves a minute of the promised five for a slow disk */
#define FIRST_RETRY_MS 1000
#define LAST_RETRY_MS 60000

struct recorder {
    struct recorder_config config;
    struct source *source;
    pthread_t thread;
    struct wakeup wakeup;
    atomic_bool stop;

    pthread_mutex_t queue_lock; /* never held during I/O */
    struct event_queue heard;
    struct error warning;

    pthread_mutex_t file_lock;
    struct history_writer *writer; /* NULL while the file is not open for writing */
    bool prefilling;
    bool foreign; /* another vrftop had the file while we had the lines, so it is of another site */

    /* Only the recorder's thread uses these. */
    struct recording *recording;
    struct site site;
    struct event_queue unrecorded;
    struct error notice;     /* of a damaged file; it stands until the recorder ends */
    bool first_read_flushed; /* so that the file describes the site soon after the start */
    int64_t flush_ms;        /* when to flush next, or to try to open the file again */
    int64_t retry_ms;        /* the present delay between tries; 0 unless the last one failed */
};

struct recorder *recorder_new(const struct recorder_config *config, struct error *error)
{
    if (!history_check_format(config->path, error))
        return NULL;
    struct recorder *recorder = memory_new(1, sizeof *recorder);
    recorder->config = *config;
    recorder->prefilling = config->prefill != NULL;
    recorder->wakeup = wakeup_open();
    pthread_mutex_init(&recorder->queue_lock, NULL);
    pthread_mutex_init(&recorder->file_lock, NULL);
    return recorder;
}

void recorder_free(struct recorder *recorder)
{
    if (!recorder)
        return;
    event_queue_clear(&recorder->heard);
    wakeup_close(&recorder->wakeup);
    pthread_mutex_destroy(&recorder->queue_lock);
    pthread_mutex_destroy(&recorder->file_lock);
    free(recorder);
}

void recorder_add_event(void *context, const struct event *event)
{
    struct recorder *recorder = context;
    pthread_mutex_lock(&recorder->queue_lock);
    event_queue_add(&recorder->heard, event);
    pthread_mutex_unlock(&recorder->queue_lock);
    wakeup_signal(&recorder->wakeup);
}

void recorder_warning(struct recorder *recorder, struct error *warning)
{
    pthread_mutex_lock(&recorder->queue_lock);
    *warning = recorder->warning;
    pthread_mutex_unlock(&recorder->queue_lock);
}

/* A file that cannot be written can often still be read. */
static void answer_without_writer(const struct recorder *recorder, const uint8_t *query,
                                  size_t size, struct byte_writer *reply)
{
    struct error error;
    struct database *database = database_open(recorder->config.path, &error);
    if (database) {
        answer_query(database, NULL, query, size, reply);
    } else {
        error_wrap(&error, "the history cannot be read");
        query_put_error(reply, error.text);
    }
    database_close(database);
}

void recorder_answer(struct recorder *recorder, const uint8_t *query, size_t size,
                     struct byte_writer *reply)
{
    struct error warning;
    recorder_warning(recorder, &warning);
    pthread_mutex_lock(&recorder->file_lock);
    if (recorder->prefilling)
        query_put_error(reply, PAST_BEING_MADE);
    else if (recorder->writer)
        history_writer_answer(recorder->writer, query, size, reply);
    else if (recorder->foreign || (warning.text[0] && size && query[0] == QUERY_EVENTS))
        query_put_error(reply, warning.text);
    else
        answer_without_writer(recorder, query, size, reply);
    pthread_mutex_unlock(&recorder->file_lock);
}

/* Sets the warning and the time of the next write. `failure` is NULL after a success. */
static void note_result(struct recorder *recorder, const struct error *failure)
{
    const struct error *warning = failure ? failure : &recorder->notice;
    pthread_mutex_lock(&recorder->queue_lock);
    recorder->warning = *warning;
    pthread_mutex_unlock(&recorder->queue_lock);

    int64_t longer_ms = recorder->retry_ms ? 2 * recorder->retry_ms : FIRST_RETRY_MS;
    recorder->retry_ms = !failure ? 0 : longer_ms < LAST_RETRY_MS ? longer_ms : LAST_RETRY_MS;
    recorder->flush_ms = clock_ms() + (failure ? recorder->retry_ms : FLUSH_EVERY_MS);
}

/* Opening can take seconds, so it is done without the lock. */
static void open_writer(struct recorder *recorder)
{
    const struct recorder_config *config = &recorder->config;
    struct error error;
    struct history_writer *writer = history_writer_open(config->path, config->size_limit, &error);
    if (writer && history_writer_notice(writer)[0])
        error_set(&recorder->notice, "%s", history_writer_notice(writer));
    if (writer && recorder->prefilling)
        config->prefill(config->context, writer, &recorder->stop);
    if (writer)
        recorder->recording = recording_new(writer, PAUSE_MS);
    else
        note_result(recorder, &error);
    pthread_mutex_lock(&recorder->file_lock);
    recorder->writer = writer;
    recorder->prefilling = false;
    recorder->foreign = !writer && prepared_file_is_taken(config->path);
    pthread_mutex_unlock(&recorder->file_lock);
}

static struct event_queue copy_unwritten(const struct history_writer *writer)
{
    struct event_queue queue = {0};
    for (size_t i = 0; i < history_writer_unwritten_count(writer); i++)
        event_queue_add(&queue, history_writer_unwritten_event(writer, i));
    return queue;
}

/* With the file's lock held. */
static void close_writer(struct recorder *recorder)
{
    recording_free(recorder->recording);
    history_writer_close(recorder->writer);
    recorder->writer = NULL;
}

/* With the file's lock held. If the file is lost, the next one gets the unwritten events, and those
 * that raised the alarms which are still open. */
static bool flush(struct recorder *recorder, struct error *error)
{
    if (history_writer_flush(recorder->writer, error))
        return true;
    if (!history_writer_give_up(recorder->writer, &recorder->notice))
        return false;
    struct event_queue unwritten = copy_unwritten(recorder->writer);
    size_t count;
    const struct event *open = history_writer_open_alarms(recorder->writer, &count);
    for (size_t i = 0; i < count; i++) {
        if (!event_queue_has(&unwritten, &open[i]))
            event_queue_add(&recorder->unrecorded, &open[i]);
    }
    event_queue_add_all(&recorder->unrecorded, &unwritten);
    event_queue_clear(&unwritten);
    close_writer(recorder);
    return false;
}

/* Moves the events that have been heard to the end of `out`. Returns whether there were any. */
static bool take_heard(struct recorder *recorder, struct event_queue *out)
{
    wakeup_clear(&recorder->wakeup);
    pthread_mutex_lock(&recorder->queue_lock);
    bool any = recorder->heard.count > 0;
    event_queue_add_all(out, &recorder->heard);
    event_queue_clear(&recorder->heard);
    pthread_mutex_unlock(&recorder->queue_lock);
    return any;
}

/* Returns the new events, which the caller clears. The snapshot is to show what they report and no
 * more, so it is taken again if another event happens meanwhile. */
static struct event_queue take_site(struct recorder *recorder)
{
    struct event_queue heard = {0};
    int tries = SNAPSHOT_TRIES;
    take_heard(recorder, &heard);
    do
        source_snapshot(recorder->source, &recorder->site);
    while (--tries && take_heard(recorder, &heard));
    return heard;
}

/* Replaces the new events by those that were recorded for them, which leave out repeats and include
 * gaps. Events that have waited for the file are recorded too, but have been logged already. */
static void record(struct recorder *recorder, bool last, struct event_queue *events)
{
    struct event_queue all = {0};
    event_queue_add_all(&all, &recorder->unrecorded);
    event_queue_add_all(&all, events);
    event_queue_clear(events);
    struct error error;
    double progress;
    bool read = site_first_read_done(&recorder->site, &progress);
    pthread_mutex_lock(&recorder->file_lock);
    size_t before = history_writer_unwritten_count(recorder->writer);
    bool urgent = recording_observe(recorder->recording, &recorder->site, all.events, all.count) ||
                  (read && !recorder->first_read_flushed);
    for (size_t i = before; i < history_writer_unwritten_count(recorder->writer); i++) {
        const struct event *event = history_writer_unwritten_event(recorder->writer, i);
        if (!event_queue_has(&recorder->unrecorded, event))
            event_queue_add(events, event);
    }
    event_queue_clear(&recorder->unrecorded);
    event_queue_clear(&all);
    recorder->first_read_flushed = read;
    bool due = urgent || last || clock_ms() >= recorder->flush_ms;
    bool flushed = due && flush(recorder, &error);
    pthread_mutex_unlock(&recorder->file_lock);
    if (due)
        note_result(recorder, flushed ? NULL : &error);
}

static void note_lost_events(struct recorder *recorder, struct event_queue *to_log)
{
    pthread_mutex_lock(&recorder->file_lock);
    size_t lost = recorder->writer ? history_writer_unwritten_count(recorder->writer)
                                   : recorder->unrecorded.count;
    pthread_mutex_unlock(&recorder->file_lock);
    struct event note = {.time = recorder->site.time, .type = EVENT_GAP};
    text_format(note.text, sizeof note.text, "%zu event%s could not be written to the history",
                lost, text_plural(lost));
    if (lost)
        event_queue_add(to_log, &note);
}

/* Events are logged after they are written, so that a blocked log cannot lose any. */
static void take_turn(struct recorder *recorder, bool last)
{
    if (!recorder->writer && !recorder->foreign && (last || clock_ms() >= recorder->flush_ms))
        open_writer(recorder);
    struct event_queue heard = take_site(recorder);
    if (recorder->writer)
        record(recorder, last, &heard);
    else
        event_queue_add_all(&recorder->unrecorded, &heard);
    if (last)
        note_lost_events(recorder, &heard);
    const struct recorder_config *config = &recorder->config;
    for (size_t i = 0; config->log_event && i < heard.count; i++)
        config->log_event(config->context, &heard.events[i],
                          recording_unit_name(&recorder->site, heard.events[i].unit));
    event_queue_clear(&heard);
}

static void *run(void *context)
{
    struct recorder *recorder = context;
    struct pollfd waits[] = {{.fd = recorder->wakeup.fd, .events = POLLIN},
                             {.fd = source_fd(recorder->source), .events = POLLIN}};
    while (!recorder->stop) {
        take_turn(recorder, false);
        if (!recorder->stop && poll(waits, 1, OBSERVE_GAP_MS) == 0)
            poll(waits, 2, OBSERVE_EVERY_MS - OBSERVE_GAP_MS);
    }
    take_turn(recorder, true);
    pthread_mutex_lock(&recorder->file_lock);
    if (recorder->writer)
        close_writer(recorder);
    pthread_mutex_unlock(&recorder->file_lock);
    event_queue_clear(&recorder->unrecorded);
    site_free(&recorder->site);
    return NULL;
}

void recorder_start(struct recorder *recorder, struct source *source)
{
    recorder->source = source;
    recorder->stop = recorder->first_read_flushed = false;
    recorder->flush_ms = recorder->retry_ms = 0;
    pthread_mutex_lock(&recorder->file_lock);
    recorder->foreign = false;
    pthread_mutex_unlock(&recorder->file_lock);
    recorder->thread = thread_start(run, recorder);
}

void recorder_stop(struct recorder *recorder)
{
    recorder->stop = true;
    wakeup_signal(&recorder->wakeup);
    pthread_join(recorder->thread, NULL);
}
