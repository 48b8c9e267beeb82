/* The events view: the alarms, losses and changes seen since the console started, newest first. */
#include "base/text.h"
#include "site/unit_id.h"
#include "ui/views/view.h"

#define NAME_MAX_WIDTH 40

static struct display_text name_of(const struct site *site, const struct event *event)
{
    struct display_text result = {0};
    struct error error;
    size_t device, unit;
    text_copy(result.text, sizeof result.text, event->unit);
    if (site_find_unit(site, event->unit, &device, &unit, &error))
        text_append(result.text, sizeof result.text, " %s", site->devices[device].units[unit].name);
    return result;
}

static void write_event(const struct site *site, struct page *page, const struct event *event)
{
    enum role role = ROLE_TEXT;
    if (event->type == EVENT_RAISED || event->type == EVENT_LOST)
        role = display_severity(event->severity);
    else if (event->type != EVENT_CHANGED)
        role = ROLE_GOOD;

    struct screen_span span = page_line(page);
    span_printf(&span, ROLE_DIM, "%s  ", display_time(site, event->time).text);
    span_print_column(&span, role, event_type_name(event->type), 7);
    span_print_column(&span, ROLE_TEXT, span.y >= 0 ? name_of(site, event).text : "",
                      layout_min(page->area.width / 4, NAME_MAX_WIDTH));
    char text[sizeof event->text + 32];
    text_copy(text, sizeof text, event->text);
    if (event->count > 1)
        text_append(text, sizeof text, " (%u times)", event->count);
    page_wrap(page, span, role == ROLE_GOOD ? ROLE_TEXT : role, text);
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    (void)state;
    const struct site *site = context->site;
    char none[64] = "No event has been seen.";
    if (!site->features.events)
        text_format(none, sizeof none, "A %s holds no events.", site->features.saved_as);
    if (!site->event_count)
        page_text(page, 0, ROLE_DIM, none);
    for (size_t i = site->event_count; i > 0; i--)
        write_event(site, page, &site->events[i - 1]);
    page_end(page, "Events, newest first");
}

const struct view events_view = {.toggled_by = ACTION_EVENTS, .write_page = write_page};
