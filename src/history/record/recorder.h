/* Keeps the history of a live source, in a thread of its own, so that a slow disk never holds up
 * polling. Events are on the disk as soon as they happen, and samples within five minutes. While
 * the file cannot be written, the recorder gives a warning and keeps trying. */
#ifndef HISTORY_RECORD_RECORDER_H
#define HISTORY_RECORD_RECORDER_H

#include "history/file/query.h"
#include "history/file/writer.h"
#include "source/source.h"

#include <stdatomic.h>

/* Everything that it points to must outlive the recorder. The callbacks may be NULL, and are called
 * in the recorder's thread. */
struct recorder_config {
    const char *path;
    int64_t size_limit; /* in bytes; 0 for none */

    /* Told of each event, with its unit's name. */
    void (*log_event)(void *context, const struct event *event, const char *name);

    /* Writes an earlier history before the recording begins, and should return soon once `stop` is
     * set. Queries fail until it has returned. The recorder flushes what it leaves. */
    void (*prefill)(void *context, struct history_writer *writer, const atomic_bool *stop);
    void *context;
};

struct recorder;

/* Writes nothing yet. Fails if the file exists and is no history, or has a newer format. The caller
 * frees the result with recorder_free(), when it is not running. */
struct recorder *recorder_new(const struct recorder_config *config, struct error *error);
void recorder_free(struct recorder *recorder);

/* Starts recording. The recorder's thread alone uses the source until recorder_stop() has returned,
 * which flushes and closes the file. A recorder can be started again. */
void recorder_start(struct recorder *recorder, struct source *source);
void recorder_stop(struct recorder *recorder);

/* Any thread may call the functions below, whether the recorder is running or not. */

/* Queues an event and returns at once. It is an event_listener for the store that is recorded, and
 * its context is the recorder. */
void recorder_add_event(void *context, const struct event *event);

/* Gives the standing warning, or "" if there is none. It never waits for the disk. */
void recorder_warning(struct recorder *recorder, struct error *warning);

/* Answers a query, which need not be trusted (history/file/query.h). The reply is appended, says so
 * if the query has failed, and is at most HISTORY_REPLY_MAX bytes. This can wait for the disk. */
void recorder_answer(struct recorder *recorder, const uint8_t *query, size_t size,
                     struct byte_writer *reply);

#endif
