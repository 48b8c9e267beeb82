/* The log of what has happened, bounded, with whatever keeps coming and going kept to one row. */
#include "site/update.h"

#include "base/text.h"
#include "site/verdict.h"

#include <stdlib.h>
#include <string.h>

static void remove_event(struct site *site, size_t index)
{
    site->event_count--;
    memmove(&site->events[index], &site->events[index + 1],
            (site->event_count - index) * sizeof *site->events);
}

static bool is_about_contact(enum event_type type)
{
    return type == EVENT_LOST || type == EVENT_BACK;
}

static bool same_subject(const struct event *a, const struct event *b)
{
    if (a->type == EVENT_CHANGED || b->type == EVENT_CHANGED || strcmp(a->unit, b->unit) != 0 ||
        is_about_contact(a->type) != is_about_contact(b->type))
        return false;
    return is_about_contact(a->type) || strcmp(a->text, b->text) == 0;
}

/* The first time, beginning and end each have a row with their time. From the second they merge. */
static void absorb_earlier(struct site *site, struct event *event)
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

void site_add_event(struct site *site, const struct device *device, const struct unit *unit,
                    enum event_type type, enum severity severity, const char *text)
{
    struct event event = {.time = site->time, .type = type, .severity = severity, .count = 1};
    if (unit)
        unit_full_id(device, unit, event.unit, sizeof event.unit);
    else
        device_id(device, event.unit, sizeof event.unit);
    text_copy(event.text, sizeof event.text, text);

    absorb_earlier(site, &event);
    if (site->event_count == SITE_EVENTS)
        remove_event(site, 0);
    site->events = memory_resize(site->events, site->event_count + 1, sizeof event);
    site->events[site->event_count++] = event;
}

void unit_hold_change(struct unit *unit, const char *text)
{
    unit->seen_since = false;
    if (unit->held_count == SITE_EVENTS)
        return;
    unit->held = memory_resize(unit->held, unit->held_count + 1, sizeof *unit->held);
    text_copy(unit->held[unit->held_count++].text, sizeof unit->held->text, text);
}

void unit_release_changes(struct site *site, const struct device *device, struct unit *unit)
{
    for (size_t i = 0; unit->present && i < unit->held_count; i++)
        site_add_event(site, device, unit, EVENT_CHANGED, SEVERITY_NONE, unit->held[i].text);
    free(unit->held);
    unit->held = NULL;
    unit->held_count = 0;
}

const char *event_type_name(enum event_type type)
{
    static const char *const names[] = {
        [EVENT_RAISED] = "raised", [EVENT_CLEARED] = "cleared", [EVENT_LOST] = "lost",
        [EVENT_BACK] = "back",     [EVENT_CHANGED] = "changed",
    };
    return names[type];
}
