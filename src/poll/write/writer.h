/* Carries out the queued edit. Every write of the program goes through here. */
#ifndef POLL_WRITE_WRITER_H
#define POLL_WRITE_WRITER_H

#include "poll/device/poll_line.h"
#include "poll/write/queue.h"

/* Does what is due of the edit on this line, and lowers *wake_ms to when there will be more. The
 * line's thread calls it, without the site's lock. */
void writer_run(struct write_queue *queue, struct poll_line *line, int64_t *wake_ms);

/* After the threads have ended: ends the unfinished changes, and records that in the journal. */
void writer_abandon(struct write_queue *queue);

#endif
