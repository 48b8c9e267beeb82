/* Events that wait to be recorded or logged. Private to this folder. */
#ifndef HISTORY_RECORD_EVENT_QUEUE_H
#define HISTORY_RECORD_EVENT_QUEUE_H

#include "site/site.h"

/* Start from a zeroed struct. */
struct event_queue {
    struct event *events;
    size_t count;
};

/* Once the queue has 4000 events, further ones are dropped. */
void event_queue_add(struct event_queue *queue, const struct event *event);
void event_queue_add_all(struct event_queue *queue, const struct event_queue *more);

bool event_queue_has(const struct event_queue *queue, const struct event *event);
void event_queue_clear(struct event_queue *queue);

#endif
