#include "ui/fetch.h"

#include "base/clock.h"
#include "base/hash.h"
#include "ui/views/chart.h"
#include "ui/views/events.h"

#include <stdlib.h>

#define EVENTS_REFRESH_MS 5000
#define EVENT_RECORDED_MS 500 /* an event of the snapshot is in the history after this time */
#define EVENTS_READING_MS 200 /* a longer search for events goes on after the next redraw */
#define JOURNAL_REFRESH_MS 60000

static bool read_journal(struct console *console, struct error *error)
{
    struct journal journal = {0};
    const char *path = console->options->journal;
    console->journal_expires_ms = clock_ms() + JOURNAL_REFRESH_MS;
    if ((path || console->status.sharing == SHARING_ATTACHED) &&
        !source_read_journal(console->source, path, &journal, error))
        return false;
    free(console->journal.entries);
    console->journal = journal;
    return true;
}

bool fetch_for_opening(struct console *console, enum view_id id)
{
    struct error error;
    if (id == VIEW_JOURNAL && !read_journal(console, &error)) {
        message_show(&console->message, ROLE_FAULT, "%s", error.text);
        return false;
    }
    if (id == VIEW_EVENTS && !console_view_is_open(console, id)) {
        struct events_state *view = console->views[id].state;
        view->list.alarms_only = false;
        event_list_start_at(&view->list,
                            console->travel.in_past ? console->site.time : EVENT_LIST_END);
        view->user_selected = false;
        console->events_retry = (struct retry){0};
        console->events_expire_ms = clock_ms() + EVENTS_REFRESH_MS;
    }
    return true;
}

void fetch_after_edit(struct console *console)
{
    console->journal_expires_ms = 0;
    chart_cache_expire_marks(&console->charts);
    if (console_top_id(console) == VIEW_JOURNAL)
        fetch_for_opening(console, VIEW_JOURNAL);
}

void fetch_event_pages(struct console *console)
{
    struct events_state *view = console->views[VIEW_EVENTS].state;
    struct event_filter filter;
    if (console_top_id(console) != VIEW_EVENTS || !console->has_past)
        return;
    int64_t until_ms = clock_ms() + EVENTS_READING_MS;
    while (event_list_needs_page(&view->list, &filter) && clock_ms() < until_ms &&
           retry_begin(&console->events_retry)) {
        struct event_page page;
        if (!retry_end(&console->events_retry,
                       source_events(console->source, &filter, &page, &view->error)))
            return;
        view->error.text[0] = '\0';
        event_list_add_page(&view->list, &filter, &page);
        free(page.events);
    }
}

/* A repeated event changes only the time and the count of an earlier one. */
static uint32_t hash_events(const struct site *site)
{
    uint32_t hash = HASH_START;
    for (size_t i = 0; i < site->event_count; i++)
        hash = hash_add(hash_add(hash, (uint32_t)site->events[i].time), site->events[i].count);
    return hash;
}

void fetch_events(struct console *console)
{
    if (console_top_id(console) != VIEW_EVENTS)
        return;
    int64_t now = clock_ms();
    if (now >= console->events_expire_ms) {
        struct events_state *view = console->views[VIEW_EVENTS].state;
        view->list.may_have_newer = true;
        console->events_expire_ms = now + EVENTS_REFRESH_MS;
    }
    uint32_t hash = hash_events(&console->site);
    if (hash != console->events_hash && console->events_expire_ms > now + EVENT_RECORDED_MS)
        console->events_expire_ms = now + EVENT_RECORDED_MS;
    console->events_hash = hash;
    fetch_event_pages(console);
}

void fetch_chart(struct console *console)
{
    if (!console->has_past)
        return;
    struct view_focus focus = console_focus(console);
    unit_set_clear(&focus.visible);
    struct located_unit located;
    int columns = chart_column_count(focus.details_width);
    if (!columns || !unit_key_locate(focus.selected, &console->site, &located) ||
        !located.unit->kind->trend_count ||
        !chart_cache_update(&console->charts, console->source, located, (size_t)columns))
        return;

    /* The journal view reports a journal that cannot be read. */
    struct error ignored;
    if (clock_ms() >= console->journal_expires_ms)
        read_journal(console, &ignored);
    chart_cache_mark_journal(&console->charts, located, &console->journal);
}
