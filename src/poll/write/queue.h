/* The edit that a poller is working on. There is one at a time. The threads that use the poller's
 * handles submit it here, and the threads of the lines carry it out (writer.h).
 *
 * These functions take the site's lock themselves, and do what source.h says of their namesakes. */
#ifndef POLL_WRITE_QUEUE_H
#define POLL_WRITE_QUEUE_H

#include "poll/device/shared_site.h"
#include "source/consent.h"

struct write_config {
    const char *journal; /* borrowed; NULL makes every write impossible */
    bool share_line; /* watching takes at most half of the line's time, so that polling goes on */
};

/* On whose behalf edits are made. */
struct edit_author {
    char user[48];       /* for the journal; empty for the user of this process */
    int wait_ms;         /* how long to watch for a write's effect */
    bool copies_records; /* keep its journal records for write_queue_take_records() */
};

/* What the queue keeps for one handle. Set `author` in a zeroed struct, and end with
 * write_queue_leave(). */
struct edit_sender {
    struct edit_author author;
    struct kept_review review;
    struct edit ended; /* its last edit, once the queue has gone on to another sender's */
    struct journal records;
};

struct write_queue;

/* The site must have all its devices. The caller frees the result with write_queue_free(). */
struct write_queue *write_queue_new(struct shared_site *shared, struct write_config config);
void write_queue_free(struct write_queue *queue);

unsigned write_queue_review(struct write_queue *queue, struct edit_sender *sender,
                            struct edit *edit);
bool write_queue_refresh_review(struct write_queue *queue, struct edit_sender *sender,
                                struct error *error);
enum submit_result write_queue_submit(struct write_queue *queue, struct edit_sender *sender,
                                      const struct consent *consent, struct error *error);
void write_queue_status(struct write_queue *queue, const struct edit_sender *sender,
                        struct edit *out);

/* Hands over the records that the journal has been given for the sender since the last call. */
struct journal write_queue_take_records(struct write_queue *queue, struct edit_sender *sender);

/* Frees what the sender holds. An edit that it has started is still finished. */
void write_queue_leave(struct write_queue *queue, struct edit_sender *sender);

/* Unless an edit is running, refuses all edits from now on and returns true. */
bool write_queue_close_if_idle(struct write_queue *queue);

/* With the lock held: whether an edit has been started and has not finished. */
bool write_queue_is_busy(const struct write_queue *queue);

#endif
