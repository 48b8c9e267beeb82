/* The events view: alarms, losses and changes, newest first. It lists the recorded events if there
 * is a history that can be read, and otherwise those of the snapshot. */
#include "ui/views/events.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/unit_id.h"
#include "ui/views/view.h"

#define NAME_MAX_WIDTH 40

static enum role role_of(const struct event *event)
{
    if (event->type == EVENT_RAISED || event->type == EVENT_LOST)
        return display_severity(event->severity);
    if (event->type == EVENT_GAP)
        return ROLE_STALE;
    return event->type == EVENT_CHANGED ? ROLE_TEXT : ROLE_GOOD;
}

/* Writes all that follows the time. */
static void write_event(struct page *page, struct screen_span span, const struct event *event,
                        const char *name, int name_width)
{
    enum role role = role_of(event);
    span_print_column(&span, role, event_type_name(event->type), 7);
    span_print_column(&span, ROLE_TEXT, name, name_width);
    char text[sizeof event->text + 32];
    text_copy(text, sizeof text, event->text);
    if (event->count > 1)
        text_append(text, sizeof text, " (%u times)", event->count);
    page_wrap(page, span, role == ROLE_GOOD ? ROLE_TEXT : role, text);
}

static int widest_name(const struct page *page)
{
    return layout_min(page->area.width / 4, NAME_MAX_WIDTH);
}

static struct display_text present_name(const struct site *site, const struct event *event)
{
    struct display_text result = {0};
    struct error error;
    size_t device, unit;
    text_copy(result.text, sizeof result.text, event->unit);
    if (site_find_unit(site, event->unit, &device, &unit, &error))
        text_append(result.text, sizeof result.text, " %s", site->devices[device].units[unit].name);
    return result;
}

static void write_snapshot_events(const struct site *site, struct page *page)
{
    char none[64] = "No event has been seen.";
    if (!site->features.events)
        text_format(none, sizeof none, "A %s holds no events.", site->features.saved_as);
    if (!site->event_count)
        page_text(page, 0, ROLE_DIM, none);
    for (size_t i = site->event_count; i > 0; i--) {
        const struct event *event = &site->events[i - 1];
        struct screen_span span = page_line(page);
        span_printf(&span, ROLE_DIM, "%s  ", display_time(site, event->time).text);
        write_event(page, span, event, span.y >= 0 ? present_name(site, event).text : "",
                    widest_name(page));
    }
}

static bool lists_recorded(const struct events_state *view, const struct view_context *context)
{
    return context->has_past && !view->error.text[0];
}

static struct display_text recorded_name(const struct recorded_event *recorded)
{
    struct display_text result = {0};
    text_copy(result.text, sizeof result.text, recorded->event.unit);
    if (recorded->name[0])
        text_join(result.text, sizeof result.text, " ", recorded->name);
    return result;
}

static int recorded_name_width(const struct event_list *list, const struct page *page)
{
    int width = 0;
    for (int i = 0; i < list->count; i++)
        width = layout_max(width, canvas_width(page->canvas, recorded_name(&list->events[i]).text));
    return layout_min(width, widest_name(page));
}

static void write_recorded(struct page *page, const struct recorded_event *recorded, bool selected,
                           int name_width)
{
    char time[32];
    clock_format_local(recorded->event.time, "%d %b %H:%M:%S", time, sizeof time);
    struct screen_span span = page_line(page);
    if (selected)
        span_fill(&span, ROLE_SELECTED);
    span_printf(&span, ROLE_DIM, "%c %s  ", selected ? '>' : ' ', time);
    write_event(page, span, &recorded->event, recorded_name(recorded).text, name_width);
}

/* How many events fit on the screen, counted from `first` downwards (`step` is 1) or upwards (-1).
 * The first is counted even if it does not fit. */
static int count_fitting(const struct event_list *list, const struct view_context *context,
                         int first, int step)
{
    struct page page = page_begin_measuring(&context->display->canvas, context->area);
    int name_width = recorded_name_width(list, &page);
    int count = 0;
    for (int i = first; i >= 0 && i < list->count; i += step, count++) {
        write_recorded(&page, &list->events[i], false, name_width);
        if (count && page.length > page.area.height)
            break;
    }
    return count;
}

static void update(void *state, const struct view_context *context)
{
    struct events_state *view = state;
    struct event_list *list = &view->list;
    struct event_filter next;
    view->searching = lists_recorded(view, context) && event_list_needs_page(list, &next);
    if (!view->user_selected && list->start == EVENT_LIST_END)
        list->cursor = 0;
    int lowest = list->cursor + 1 - count_fitting(list, context, list->cursor, -1);
    int highest = list->count - count_fitting(list, context, list->count - 1, -1);
    list->top = layout_clamp(list->top, layout_min(lowest, list->cursor),
                             layout_min(list->cursor, highest));
    view->visible = count_fitting(list, context, list->top, 1);
}

/* Only the visible events are written, so the console has nothing to scroll. */
static void write_recorded_events(const struct events_state *view, struct page *page)
{
    const struct event_list *list = &view->list;
    char title[96];
    text_format(title, sizeof title, "Recorded %s, newest first",
                list->alarms_only ? "alarms and gaps" : "events");
    int name_width = recorded_name_width(list, page);
    for (int i = list->top; i < list->top + view->visible; i++)
        write_recorded(page, &list->events[i], i == list->cursor, name_width);
    if (list->count) {
        char day[48];
        clock_format_local(list->events[list->cursor].event.time, "%A %Y-%m-%d", day, sizeof day);
        text_append(title, sizeof title, ": %s", day);
    } else {
        page_text(page, 0, ROLE_DIM,
                  list->may_have_older ? "Searching the history." : "None has been recorded.");
    }
    page_end(page, title);
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    const struct events_state *view = state;
    if (lists_recorded(view, context)) {
        write_recorded_events(view, page);
        return;
    }

    /* The snapshot of a recorded moment does not have the events that led to it. */
    bool has_recent = !context->has_past || context->site->features.live;
    if (context->has_past) {
        char why[ERROR_SIZE + 80];
        text_format(why, sizeof why, "%sThe history cannot be read: %s",
                    has_recent ? "Only recent events are listed. " : "", view->error.text);
        page_text(page, 0, ROLE_NOTICE, why);
    }
    if (has_recent)
        write_snapshot_events(context->site, page);
    page_end(page, "Events, newest first");
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    const struct events_state *view = state;
    if (action == ACTION_FAULTS_ONLY)
        return lists_recorded(view, context);
    return action != ACTION_OPEN || (lists_recorded(view, context) && view->list.count);
}

static int redraw_after_ms(const void *state)
{
    const struct events_state *view = state;
    return view->searching ? 1 : 0;
}

/* The cursor stays at the time that it has reached. */
static struct view_request toggle_alarms_only(struct events_state *view)
{
    struct event_list *list = &view->list;
    list->alarms_only = !list->alarms_only;
    event_list_start_at(list, view->user_selected && list->count
                                  ? list->events[list->cursor].event.time
                                  : list->start);
    return view_request(REQUEST_NONE);
}

static struct view_request open_selected(const struct event_list *list)
{
    return (struct view_request){.type = REQUEST_EVENT, .event = list->events[list->cursor].event};
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    struct events_state *view = state;
    struct event_list *list = &view->list;
    if ((action == ACTION_OPEN || action == ACTION_FAULTS_ONLY) && !context->has_past)
        return view_request_message(ROLE_TEXT, VIEW_NO_HISTORY);
    if (action == ACTION_FAULTS_ONLY && lists_recorded(view, context))
        return toggle_alarms_only(view);
    if (!lists_recorded(view, context) || !list->count)
        return view_request(REQUEST_DEFAULT);
    int cursor = action_move(action, list->cursor, list->count, view->visible - 1);
    if (cursor < 0 && action != ACTION_OPEN)
        return view_request(REQUEST_DEFAULT);

    view->user_selected = action != ACTION_FIRST;
    if (action == ACTION_OPEN)
        return open_selected(list);
    if (action == ACTION_FIRST || action == ACTION_LAST) {
        event_list_start_at(list, action == ACTION_FIRST ? EVENT_LIST_END : 0);
    } else {
        if (action == ACTION_PAGE_UP || action == ACTION_PAGE_DOWN)
            list->top = layout_max(list->top + cursor - list->cursor, 0);
        list->cursor = cursor;
    }
    return view_request(REQUEST_NONE);
}

static struct view_request on_click(void *state, const struct view_context *context, int y, int x)
{
    (void)x;
    struct events_state *view = state;
    struct event_list *list = &view->list;
    struct view_context above = *context;
    above.area.height = y - context->area.y;
    if (!lists_recorded(view, context) || above.area.height < 1)
        return view_request(REQUEST_NONE);

    /* The event that was clicked is the first that does not fit above the click. */
    int row = list->top + (above.area.height > 1 ? count_fitting(list, &above, list->top, 1) : 0);
    if (row >= layout_min(list->top + view->visible, list->count))
        return view_request(REQUEST_NONE);
    view->user_selected = true;
    if (row == list->cursor)
        return open_selected(list);
    list->cursor = row;
    return view_request(REQUEST_NONE);
}

static void release(void *state)
{
    struct events_state *view = state;
    event_list_free(&view->list);
}

const struct view events_view = {
    .toggled_by = ACTION_EVENTS,
    .state_size = sizeof(struct events_state),
    .release = release,
    .update = update,
    .write_page = write_page,
    .redraw_after_ms = redraw_after_ms,
    .offers = offers,
    .on_action = on_action,
    .on_click = on_click,
};
