/* What has come and gone since the console started, newest first. */
#include "base/text.h"
#include "ui/views/views.h"

#define NAME_MOST 40

static struct shown name_of(const struct site *site, const struct event *event)
{
    struct shown shown = {0};
    struct error error;
    size_t device, unit;
    text_copy(shown.text, sizeof shown.text, event->unit);
    if (site_find_unit(site, event->unit, &device, &unit, &error))
        text_append(shown.text, sizeof shown.text, " %s", site->devices[device].units[unit].name);
    return shown;
}

static void write_event(const struct site *site, struct page *page, const struct event *event)
{
    enum role role = ROLE_TEXT;
    if (event->type == EVENT_RAISED || event->type == EVENT_LOST)
        role = display_severity(event->severity);
    else if (event->type != EVENT_CHANGED)
        role = ROLE_GOOD;

    struct pen pen = page_line(page);
    pen_format(&pen, ROLE_DIM, "%s  ", display_time(site, event->time).text);
    pen_column(&pen, role, event_type_name(event->type), 7);
    pen_column(&pen, ROLE_TEXT, pen.y >= 0 ? name_of(site, event).text : "",
               layout_min(page->area.width / 4, NAME_MOST));
    char text[sizeof event->text + 32];
    text_copy(text, sizeof text, event->text);
    if (event->count > 1)
        text_append(text, sizeof text, " (%u times)", event->count);
    page_wrap(page, pen, role == ROLE_GOOD ? ROLE_TEXT : role, text);
}

static void draw(struct console *console, struct rect area)
{
    const struct site *site = &console->site;
    struct page page = console_page(console, area);
    if (!site->event_count)
        page_text(&page, 0, ROLE_DIM,
                  site->saved ? "A dump holds no events." : "No event has been seen.");
    for (size_t i = site->event_count; i > 0; i--)
        write_event(site, &page, &site->events[i - 1]);
    page_end(&page, "Events, newest first");
}

const struct view events_view = {.scope = IN_EVENTS, .draw = draw};
