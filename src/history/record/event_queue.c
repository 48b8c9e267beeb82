#include "history/record/event_queue.h"

#include <stdlib.h>
#include <string.h>

#define MAX_QUEUED_EVENTS 4000

void event_queue_add(struct event_queue *queue, const struct event *event)
{
    if (queue->count == MAX_QUEUED_EVENTS)
        return;
    queue->events = memory_extend(queue->events, queue->count, sizeof *event);
    queue->events[queue->count++] = *event;
}

void event_queue_add_all(struct event_queue *queue, const struct event_queue *more)
{
    for (size_t i = 0; i < more->count; i++)
        event_queue_add(queue, &more->events[i]);
}

bool event_queue_has(const struct event_queue *queue, const struct event *event)
{
    for (size_t i = 0; i < queue->count; i++) {
        const struct event *each = &queue->events[i];
        if (each->time == event->time && each->type == event->type &&
            strcmp(each->unit, event->unit) == 0 && strcmp(each->text, event->text) == 0)
            return true;
    }
    return false;
}

void event_queue_clear(struct event_queue *queue)
{
    free(queue->events);
    *queue = (struct event_queue){0};
}
