/* The event log. It has a fixed length, and merges the repeats of an event into one row. */
#include "site/store/internal.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static void remove_event(struct site *site, size_t index)
{
    site->event_count--;
    memmove(&writable_events(site)[index], &site->events[index + 1],
            (site->event_count - index) * sizeof *site->events);
}

static bool is_lost_or_back(enum event_type type)
{
    return type == EVENT_LOST || type == EVENT_BACK;
}

static bool same_subject(const struct event *a, const struct event *b)
{
    if (a->type == EVENT_CHANGED || b->type == EVENT_CHANGED || strcmp(a->unit, b->unit) != 0 ||
        is_lost_or_back(a->type) != is_lost_or_back(b->type))
        return false;
    return is_lost_or_back(a->type) || strcmp(a->text, b->text) == 0;
}

/* The first time that something happens, its beginning and its end each get a row. When it happens
 * again, the new event replaces the earlier rows and counts them. */
static void merge_repeats(struct site *site, struct event *event)
{
    bool begins = event->type == EVENT_RAISED || event->type == EVENT_LOST;
    for (size_t i = site->event_count; i-- > 0;) {
        const struct event *earlier = &site->events[i];
        if (!same_subject(earlier, event) || (!begins && earlier->count == 1))
            continue;
        if (earlier->count > 1 || earlier->type == event->type)
            event->count = earlier->count + begins;
        remove_event(site, i);
    }
}

static struct event make_event(const struct site *site, struct event_subject subject,
                               enum event_type type, enum severity severity, const char *text)
{
    struct event event = {.time = site->time, .type = type, .severity = severity, .count = 1};
    if (subject.unit_id)
        text_format(event.unit, sizeof event.unit, "%s%s", subject.device->prefix, subject.unit_id);
    else
        device_id(subject.device, event.unit, sizeof event.unit);
    text_copy(event.point, sizeof event.point, subject.point ? subject.point : "");
    text_copy(event.text, sizeof event.text, text);
    return event;
}

static void tell_listener(const struct site *site, const struct event *event)
{
    const struct event_listener *listener = &((const struct store *)site)->listener;
    if (listener->hear)
        listener->hear(listener->context, event);
}

void store_listen(struct store *store, struct event_listener listener)
{
    store->listener = listener;
}

void store_note_edit(struct store *store, const struct device *device, const char *unit_id,
                     const struct point *point, const char *text)
{
    struct event event =
        make_event(&store->site, (struct event_subject){device, unit_id, point->key}, EVENT_CHANGED,
                   SEVERITY_NONE, text);
    tell_listener(&store->site, &event);
}

void events_add(struct site *site, struct event_subject subject, enum event_type type,
                enum severity severity, const char *text)
{
    struct event event = make_event(site, subject, type, severity, text);
    tell_listener(site, &event);

    merge_repeats(site, &event);
    if (site->event_count == SITE_EVENTS)
        remove_event(site, 0);
    site->events = memory_resize(writable_events(site), site->event_count + 1, sizeof event);
    writable_events(site)[site->event_count++] = event;
}

void events_defer_change(struct unit *unit, const struct point *point, const char *text)
{
    unit->presence_reread = false;
    if (unit->deferred_count == SITE_EVENTS)
        return;
    struct event event = {.type = EVENT_CHANGED};
    text_copy(event.point, sizeof event.point, point->key);
    text_copy(event.text, sizeof event.text, text);
    unit->deferred = memory_resize(writable_deferred(unit), unit->deferred_count + 1, sizeof event);
    writable_deferred(unit)[unit->deferred_count++] = event;
}

void events_flush_deferred(struct site *site, const struct device *device, struct unit *unit)
{
    for (size_t i = 0; unit->present && i < unit->deferred_count; i++)
        events_add(site, (struct event_subject){device, unit->id, unit->deferred[i].point},
                   EVENT_CHANGED, SEVERITY_NONE, unit->deferred[i].text);
    free(writable_deferred(unit));
    unit->deferred = NULL;
    unit->deferred_count = 0;
}
