/* The edit that a poller is working on. There is one at a time. The thread that uses the source
 * submits it here, and the threads of the lines carry it out (writer.h).
 *
 * These functions take the site's lock themselves, and do what source.h says of their namesakes. */
#ifndef POLL_WRITE_QUEUE_H
#define POLL_WRITE_QUEUE_H

#include "poll/device/shared_site.h"
#include "source/source.h"

struct write_config {
    const char *journal; /* borrowed; NULL makes every write impossible */
    int wait_ms;         /* how long to watch for a write's effect */
    bool share_line; /* watching takes at most half of the line's time, so that polling goes on */
};

struct write_queue;

/* The site must have all its devices. The caller frees the result with write_queue_free(). */
struct write_queue *write_queue_new(struct shared_site *shared, struct write_config config);
void write_queue_free(struct write_queue *queue);

unsigned write_queue_review(struct write_queue *queue, struct edit *edit);
bool write_queue_refresh_review(struct write_queue *queue, struct error *error);
enum submit_result write_queue_submit(struct write_queue *queue, const struct consent *consent,
                                      struct error *error);
void write_queue_status(struct write_queue *queue, struct edit *out);

/* With the lock held: whether an edit has been started and has not finished. */
bool write_queue_is_busy(const struct write_queue *queue);

#endif
