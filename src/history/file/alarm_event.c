#include "history/file/alarm_event.h"

#include <string.h>

bool alarm_event_begins(const struct event *event)
{
    return event->type == EVENT_LOST || (event->type == EVENT_RAISED && event->point[0]);
}

static size_t prefix_length(const char *id)
{
    const char *slash = strchr(id, '/');
    return slash ? (size_t)(slash - id) + 1 : 0;
}

/* A device's id changes when it is identified, so the loss of a device is known by its text. */
static bool is_contact_with_same_device(const struct event *a, const struct event *b)
{
    size_t length = prefix_length(a->unit);
    return strcmp(a->text, EVENT_CONTACT_TEXT) == 0 && strcmp(b->text, EVENT_CONTACT_TEXT) == 0 &&
           length == prefix_length(b->unit) && strncmp(a->unit, b->unit, length) == 0;
}

bool alarm_events_match(const struct event *begun, const struct event *later)
{
    if (later->type == EVENT_CHANGED || later->type == EVENT_GAP ||
        (begun->type == EVENT_LOST) != (later->type == EVENT_LOST || later->type == EVENT_BACK))
        return false;
    return (strcmp(begun->unit, later->unit) == 0 && strcmp(begun->point, later->point) == 0) ||
           is_contact_with_same_device(begun, later);
}
