#include "history/record/recorder.h"

#include "base/clock.h"
#include "base/thread.h"
#include "history/file/answer.h"
#include "history/file/format.h"
#include "history/record/recording.h"

#include <poll.h>
#include <stdlib.h>

#define OBSERVE_GAP_MS 250 /* the shortest time between snapshots, unless there is an event */
#define OBSERVE_EVERY_MS 1000
#define FLUSH_EVERY_MS 240000 /* leaves a minute of the promised five for a slow disk */
#define FIRST_RETRY_MS 1000
#define LAST_RETRY_MS 60000
#define MAX_QUEUED_EVENTS 4000

struct event_queue {
    struct event *events;
    size_t count;
};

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

    /* Only the recorder's thread uses these. */
    struct recording *recording;
    struct site site;
    struct event_queue unrecorded;
    struct error notice;     /* of a damaged file; it stands until the recorder ends */
    bool first_read_flushed; /* so that the file describes the site soon after the start */
    int64_t flush_ms;        /* when to flush next, or to try to open the file again */
    int64_t retry_ms;        /* the present delay between tries; 0 unless the last one failed */
};

static void enqueue(struct event_queue *queue, const struct event *event)
{
    if (queue->count == MAX_QUEUED_EVENTS)
        return;
    queue->events = memory_extend(queue->events, queue->count, sizeof *event);
    queue->events[queue->count++] = *event;
}

static void clear_queue(struct event_queue *queue)
{
    free(queue->events);
    *queue = (struct event_queue){0};
}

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
    clear_queue(&recorder->heard);
    wakeup_close(&recorder->wakeup);
    pthread_mutex_destroy(&recorder->queue_lock);
    pthread_mutex_destroy(&recorder->file_lock);
    free(recorder);
}

void recorder_add_event(void *context, const struct event *event)
{
    struct recorder *recorder = context;
    pthread_mutex_lock(&recorder->queue_lock);
    enqueue(&recorder->heard, event);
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
        query_put_error(reply, "the history is still being made");
    else if (recorder->writer)
        history_writer_answer(recorder->writer, query, size, reply);
    else if (warning.text[0] && size && query[0] == QUERY_EVENTS)
        query_put_error(reply, "the newest events could not be written to the history");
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
        recorder->recording = recording_new(writer);
    else
        note_result(recorder, &error);
    pthread_mutex_lock(&recorder->file_lock);
    recorder->writer = writer;
    recorder->prefilling = false;
    pthread_mutex_unlock(&recorder->file_lock);
}

/* With the file's lock held. */
static void close_writer(struct recorder *recorder)
{
    recording_free(recorder->recording);
    history_writer_close(recorder->writer);
    recorder->writer = NULL;
}

/* With the file's lock held. If the file is lost, its unwritten events wait for the next one. */
static bool flush(struct recorder *recorder, struct error *error)
{
    if (history_writer_flush(recorder->writer, error))
        return true;
    if (history_writer_give_up(recorder->writer, &recorder->notice)) {
        const struct event *event;
        for (size_t i = 0; (event = history_writer_unwritten_event(recorder->writer, i)); i++)
            enqueue(&recorder->unrecorded, event);
        close_writer(recorder);
    }
    return false;
}

/* Returns the new events, which the caller clears. They are taken before the snapshot, so the
 * snapshot shows what they report. */
static struct event_queue take_site(struct recorder *recorder)
{
    wakeup_clear(&recorder->wakeup);
    pthread_mutex_lock(&recorder->queue_lock);
    struct event_queue heard = recorder->heard;
    recorder->heard = (struct event_queue){0};
    pthread_mutex_unlock(&recorder->queue_lock);
    source_snapshot(recorder->source, &recorder->site);
    for (size_t i = 0; i < heard.count; i++)
        enqueue(&recorder->unrecorded, &heard.events[i]);
    return heard;
}

static void record(struct recorder *recorder, bool last)
{
    struct event_queue *unrecorded = &recorder->unrecorded;
    struct error error;
    double progress;
    bool read = site_first_read_done(&recorder->site, &progress);
    pthread_mutex_lock(&recorder->file_lock);
    bool urgent = recording_observe(recorder->recording, &recorder->site, unrecorded->events,
                                    unrecorded->count) ||
                  (read && !recorder->first_read_flushed);
    clear_queue(unrecorded);
    recorder->first_read_flushed = read;
    bool due = urgent || last || clock_ms() >= recorder->flush_ms;
    bool flushed = due && flush(recorder, &error);
    pthread_mutex_unlock(&recorder->file_lock);
    if (due)
        note_result(recorder, flushed ? NULL : &error);
}

/* Events are logged after they are written, so that a blocked log cannot lose any. */
static void take_turn(struct recorder *recorder, bool last)
{
    if (!recorder->writer && (last || clock_ms() >= recorder->flush_ms))
        open_writer(recorder);
    struct event_queue heard = take_site(recorder);
    if (recorder->writer)
        record(recorder, last);
    const struct recorder_config *config = &recorder->config;
    for (size_t i = 0; config->log_event && i < heard.count; i++)
        config->log_event(config->context, &heard.events[i],
                          recording_unit_name(&recorder->site, heard.events[i].unit));
    clear_queue(&heard);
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
    clear_queue(&recorder->unrecorded);
    site_free(&recorder->site);
    return NULL;
}

void recorder_start(struct recorder *recorder, struct source *source)
{
    recorder->source = source;
    recorder->stop = recorder->first_read_flushed = false;
    recorder->flush_ms = recorder->retry_ms = 0;
    recorder->thread = thread_start(run, recorder);
}

void recorder_stop(struct recorder *recorder)
{
    recorder->stop = true;
    wakeup_signal(&recorder->wakeup);
    pthread_join(recorder->thread, NULL);
}
