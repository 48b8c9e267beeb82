#include "ui/model/event_list.h"

#include "ui/term/layout.h"

#include <stdlib.h>
#include <string.h>

/* The events that are kept ready on each side of the cursor; more than a screen holds. */
#define MARGIN (EVENT_LIST_PAGE * 3 / 4)

void event_list_free(struct event_list *list)
{
    free(list->events);
    *list = (struct event_list){0};
}

void event_list_start_at(struct event_list *list, time_t start)
{
    bool alarms_only = list->alarms_only;
    event_list_free(list);
    list->alarms_only = alarms_only;
    list->start = start;
    list->may_have_older = true;
    list->may_have_newer = start != EVENT_LIST_END;
}

bool event_list_needs_page(const struct event_list *list, struct event_filter *filter)
{
    *filter = (struct event_filter){.period = {0, EVENT_LIST_END}, .limit = EVENT_LIST_PAGE};
    if (list->may_have_older && list->count - list->cursor <= MARGIN) {
        filter->newest_first = true;
        if (list->has_ends)
            filter->after = &list->oldest;
        else
            filter->period.to = list->start;
        return true;
    }
    filter->after = list->has_ends ? &list->newest : NULL;
    return list->may_have_newer && list->cursor < MARGIN;
}

static void add_older(struct event_list *list, const struct recorded_event *events, int count)
{
    int dropped = layout_max(list->count + count - EVENT_LIST_MAX, 0);
    list->count -= dropped;
    memmove(list->events, list->events + dropped, (size_t)list->count * sizeof *events);
    for (int i = 0; i < count; i++)
        list->events[list->count++] = events[i];
    list->cursor -= dropped;
    list->top = layout_max(list->top - dropped, 0);
    if (dropped) {
        list->newest = list->events[0];
        list->may_have_newer = true;
    }
}

/* `events` has the oldest first. */
static void add_newer(struct event_list *list, const struct recorded_event *events, int count)
{
    int kept = layout_min(list->count, EVENT_LIST_MAX - count);
    if (kept < list->count) {
        list->oldest = list->events[kept - 1];
        list->may_have_older = true;
    }
    memmove(list->events + count, list->events, (size_t)kept * sizeof *events);
    for (int i = 0; i < count; i++)
        list->events[count - 1 - i] = events[i];
    list->count = kept + count;
    list->cursor = layout_clamp(list->cursor + count, 0, list->count - 1);

    /* While the start of the list is visible, it stays visible, so that new events are seen. */
    if (list->top)
        list->top += count;
}

static bool is_change_of_setting(const struct event *event)
{
    return event->type == EVENT_CHANGED && event->severity == SEVERITY_NONE;
}

void event_list_add_page(struct event_list *list, const struct event_filter *filter,
                         const struct event_page *page)
{
    bool full = page->count >= EVENT_LIST_PAGE;
    struct recorded_event *wanted = memory_new(EVENT_LIST_PAGE, sizeof *wanted);
    int count = 0;
    for (size_t i = 0; i < page->count && i < EVENT_LIST_PAGE; i++) {
        const struct recorded_event *recorded = &page->events[i];
        if (!list->has_ends || filter->newest_first)
            list->oldest = *recorded;
        if (!list->has_ends || !filter->newest_first)
            list->newest = *recorded;
        list->has_ends = true;
        if (!list->alarms_only || !is_change_of_setting(&recorded->event))
            wanted[count++] = *recorded;
    }
    if (!list->events)
        list->events = memory_new((size_t)EVENT_LIST_MAX, sizeof *list->events);
    if (filter->newest_first) {
        list->may_have_older = full;
        add_older(list, wanted, count);
    } else {
        list->may_have_newer = full;
        add_newer(list, wanted, count);
    }
    free(wanted);
}
