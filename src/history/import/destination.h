/* The history file that an import writes to. A new one is written under another name until it is
 * complete. One that exists is only added to. One thread at a time uses a destination. */
#ifndef HISTORY_IMPORT_DESTINATION_H
#define HISTORY_IMPORT_DESTINATION_H

#include "history/file/writer.h"
#include "history/read/history.h"

#include <limits.h>

struct destination {
    const char *path; /* borrowed */
    struct history_writer *writer;
    bool is_new;
    struct event *open_alarms; /* what raised those that are open at the end of an earlier record */
    size_t open_alarm_count;
    bool has_later_record; /* after the period */
    char temporary[PATH_MAX];
};

/* Fails, and changes nothing, if the file cannot be read as a history or has a record in `period`.
 * After a success the caller calls destination_close(). */
bool destination_open(struct destination *out, const char *path,
                      const struct history_options *options, struct period period,
                      struct error *error);

/* Gives a new file its name if it is `complete`, and otherwise deletes it. Returns whether the
 * complete history is in place. */
bool destination_close(struct destination *destination, bool complete, struct error *error);

#endif
