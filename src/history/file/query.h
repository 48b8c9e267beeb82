/* The queries by which a history is read, whether from a file or through the socket of the vrftop
 * that records it. They are encoded with base/bytes.h, and a change to them needs a new version of
 * the socket's protocol. Replies hold blocks as they are stored, so the reader does the decoding.
 *
 * A query is its type and its arguments. A reply is REPLY_ERROR and a message, or REPLY_ROWS and
 * any number of rows. Times and ids are signed. */
#ifndef HISTORY_FILE_QUERY_H
#define HISTORY_FILE_QUERY_H

#include "base/bytes.h"
#include "site/site.h"

enum query_type {
    /* No arguments. A row is a word of the dictionary, in the order of their numbers. */
    QUERY_WORDS,
    /* No arguments. A row is a run, in the order of recording. A run may be given twice, and then
     * the second row counts. */
    QUERY_RUNS,
    /* A run's id, an interval, and the numbers of the wanted units, or none for all. A row is a
     * unit's number, a size and a block, in the order of recording. */
    QUERY_BLOCKS,
    /* The earliest and latest time, the id of an event at the starting time after which to go on,
     * whether the newest come first, the most rows, whether only one unit is wanted, and that unit.
     * A row is an event, its id and its unit's name. */
    QUERY_EVENTS,
    /* A unit, a point and a time. If an alarm of theirs was open then, the row is its beginning. */
    QUERY_BEGINNING,
    /* A time. The row is the run of the last event with that time, or 0 if there is none. */
    QUERY_RUN_OF_EVENT,
};

enum reply_type {
    REPLY_ROWS,
    REPLY_ERROR,
};

#define HISTORY_REPLY_MAX ((size_t)16 << 20)

struct run {
    int64_t id;
    time_t first, last;
    bool imported;
};

/* Whether a run is more recent than `latest`, which was recorded before it or is zeroed. A live run
 * always is, whatever its clock said. An import can add an older period. */
bool run_supersedes(const struct run *run, const struct run *latest);

void query_put_run(struct byte_writer *out, const struct run *run);
struct run query_get_run(struct byte_reader *in);

void query_put_event(struct byte_writer *out, const struct event *event);
struct event query_get_event(struct byte_reader *in);

/* Accepts only times with which arithmetic cannot overflow. */
time_t query_get_time(struct byte_reader *in);
void query_put_time(struct byte_writer *out, time_t time);

void query_put_error(struct byte_writer *reply, const char *message);

#endif
