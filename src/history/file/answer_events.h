/* Answers the queries about events, for answer.c. Private to this folder. */
#ifndef HISTORY_FILE_ANSWER_EVENTS_H
#define HISTORY_FILE_ANSWER_EVENTS_H

#include "history/file/batch.h"
#include "history/file/database.h"

struct answer {
    struct database *database;
    const struct batch *unwritten;
    struct byte_reader query;
    struct byte_writer *reply;
    size_t reply_start;
};

void answer_events(struct answer *answer);
void answer_beginning(struct answer *answer);
void answer_run_of_event(struct answer *answer);

#endif
