#include "ui/fault_watch.h"

#include "base/clock.h"
#include "ui/model/event_list.h"

#include <stdlib.h>

#define PERIOD_MS 3000

static bool begins_fault(const struct event *event)
{
    return (event->type == EVENT_RAISED || event->type == EVENT_LOST) &&
           event->severity == SEVERITY_FAULT;
}

void fault_watch_start(struct fault_watch *watch, const struct site *site)
{
    *watch = (struct fault_watch){.since = site->features.live ? site->time : time(NULL),
                                  .due_ms = clock_ms() + PERIOD_MS};
    for (size_t i = 0; i < site->event_count; i++)
        watch->seen += site->events[i].time == watch->since && begins_fault(&site->events[i]);
}

void fault_watch_update(struct fault_watch *watch, struct source *source)
{
    if (clock_ms() < watch->due_ms || !retry_begin(&watch->retry))
        return;
    struct event_filter filter = {.period = {watch->since, EVENT_LIST_END},
                                  .after = watch->has_read ? &watch->last_read : NULL,
                                  .limit = EVENT_PAGE_MAX};
    struct event_page page;
    struct error error;
    watch->failing = !retry_end(&watch->retry, source_events(source, &filter, &page, &error));
    watch->due_ms = clock_ms() + PERIOD_MS;
    if (watch->failing)
        return;
    for (size_t i = 0; i < page.count; i++) {
        watch->last_read = page.events[i];
        watch->has_read = true;
        if (!begins_fault(&page.events[i].event))
            continue;
        if (watch->seen && page.events[i].event.time == watch->since) {
            watch->seen--;
        } else {
            watch->latest = page.events[i];
            watch->faults++;
        }
    }
    free(page.events);
}
