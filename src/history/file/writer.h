/* Writes a history file. Samples and events collect in memory until history_writer_flush() commits
 * them, all or none. Only one writer at a time can have a file. One thread at a time uses it. */
#ifndef HISTORY_FILE_WRITER_H
#define HISTORY_FILE_WRITER_H

#include "base/bytes.h"
#include "history/file/sample.h"
#include "site/site.h"

#define MEGABYTE 1000000
#define HISTORY_DEFAULT_SIZE_LIMIT ((int64_t)256 * MEGABYTE)

/* In place of a path: a file that has no name, and so is gone however the process ends. */
#define HISTORY_TEMPORARY ""

struct history_writer;

/* Opens the file, and creates it and its folders if need be. Once the file would exceed
 * `size_limit` bytes, what was recorded first is deleted; 0 means no limit. A damaged file is
 * renamed, and history_writer_notice() says so. Returns NULL with an error if the file cannot be
 * written, is in use, is no history, or has a newer format. */
struct history_writer *history_writer_open(const char *path, int64_t size_limit,
                                           struct error *error);

/* Discards whatever has not been flushed. */
void history_writer_close(struct history_writer *writer);

/* What the user should know about a damaged file that was set aside; "" if there was none. */
const char *history_writer_notice(const struct history_writer *writer);

/* Starts a run at `time`, in which every series is unknown. Any earlier run ends at the time that
 * it has reached, and an event records the gap between the two. `imported` says that the samples
 * are values which someone has read and checked before, and that the series may be incomplete. */
void history_writer_begin_run(struct history_writer *writer, time_t time, bool imported);

/* Whether this writer has begun a run, and the time that the run has reached. */
bool history_writer_run_time(const struct history_writer *writer, time_t *reached);

/* Moves the run on to `time`. An earlier time than the run has reached is ignored. */
void history_writer_advance(struct history_writer *writer, time_t time);

/* Makes every series unknown, from the time that the run has reached. */
void history_writer_forget(struct history_writer *writer);

/* Returns the number of a series, which stays valid until the writer is closed. */
size_t history_writer_series(struct history_writer *writer, const char *unit, const char *key);

/* Adds a sample at the time that the run has reached, even if it repeats the last one. */
void history_writer_put(struct history_writer *writer, size_t series, struct sample sample);

/* The same, but only if the sample differs from the series' last one. Returns whether it does. */
bool history_writer_put_change(struct history_writer *writer, size_t series, struct sample sample);

/* `name` is the user's name for the event's unit, or "". */
void history_writer_add_event(struct history_writer *writer, const struct event *event,
                              const char *name);

/* The alarms that have been raised and not cleared, each as the event that raised it. Those of
 * imported runs are left out. */
const struct event *history_writer_open_alarms(const struct history_writer *writer, size_t *count);

/* About how many bytes are waiting to be flushed. */
size_t history_writer_pending(const struct history_writer *writer);

/* Commits what has collected, and waits until it is on the disk. After a failure it is kept for the
 * next try, within limits: samples that would take more than a few megabytes become a gap. */
bool history_writer_flush(struct history_writer *writer, struct error *error);

/* After a failed flush, tells whether the file is lost to this writer, because it is damaged or has
 * been moved. A damaged file is then set aside, and `notice` says so. All that is left to do is to
 * take the unwritten events and close the writer. */
bool history_writer_give_up(struct history_writer *writer, struct error *notice);

/* The events that have not been flushed. */
size_t history_writer_unwritten_count(const struct history_writer *writer);
const struct event *history_writer_unwritten_event(const struct history_writer *writer,
                                                   size_t index);

/* Answers a query (history/file/query.h) from the file and from what has not been flushed. */
void history_writer_answer(struct history_writer *writer, const uint8_t *query, size_t size,
                           struct byte_writer *reply);

#endif
