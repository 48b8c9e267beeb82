/* The recorded events that are near the cursor, newest first. A history can hold far more events
 * than fit in memory, so the list keeps a window of them, which moves with the cursor. The list
 * says which page it needs next, and the caller fetches that page. Main thread only. */
#ifndef UI_MODEL_EVENT_LIST_H
#define UI_MODEL_EVENT_LIST_H

#include "source/past.h"

#define EVENT_LIST_PAGE 200
#define EVENT_LIST_MAX (4 * EVENT_LIST_PAGE)

/* Later than any recorded event, even if the clock has been set back. */
#define EVENT_LIST_END ((time_t)(sizeof(time_t) > 4 ? 253402300799 : INT32_MAX))

/* Start from a zeroed struct, and free it with event_list_free(). */
struct event_list {
    struct recorded_event *events;
    int count;
    int cursor, top;  /* the selected event, and the first visible one */
    time_t start;     /* the first page has the events up to this time */
    bool alarms_only; /* changes of settings are left out; start again after changing this */

    /* The ends of what has been read, which may be events that were left out. */
    bool has_ends;
    struct recorded_event newest, oldest;
    bool may_have_newer, may_have_older;
};

/* Empties the list. The cursor will be on the last event up to `start`, or on the first event after
 * it if there is none. */
void event_list_start_at(struct event_list *list, time_t start);
void event_list_free(struct event_list *list);

/* Returns true, with the filter of a page, if the cursor is near an end of the window and there may
 * be more events beyond that end. The filter points into the list. */
bool event_list_needs_page(const struct event_list *list, struct event_filter *filter);

/* Adds the page that `filter` selected. The cursor stays with its event. */
void event_list_add_page(struct event_list *list, const struct event_filter *filter,
                         const struct event_page *page);

#endif
