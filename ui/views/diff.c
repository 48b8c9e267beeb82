/* The view of what has changed: the differences between the snapshot and another state of the
 * site, as `vrftop diff` lists them. */
#include "ui/views/diff.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/snapshot.h"
#include "site/unit_id.h"
#include "ui/views/view.h"

#include <string.h>

static struct display_text name_of(const struct diff_entry *entry)
{
    struct display_text name = {0};
    text_format(name.text, sizeof name.text, "%s%s%s", entry->unit, entry->name[0] ? " " : "",
                entry->name);
    return name;
}

static enum role role_of(const struct diff_entry *entry)
{
    switch (entry->type) {
    case DIFF_RAISED:
        return display_severity(entry->point->severity);
    case DIFF_GONE:
        return ROLE_NOTICE;
    case DIFF_NOT_COMPARED:
        return ROLE_STALE;
    default:
        return ROLE_TEXT;
    }
}

static int name_width(const struct diff *diff, const struct page *page)
{
    int width = 0;
    for (size_t i = 0; i < diff->count; i++)
        width = layout_max(width, canvas_width(page->canvas, name_of(&diff->entries[i]).text));
    return layout_min(width, page->area.width / 3);
}

static void write_side(struct page *page, const char *side, time_t when, const char *name)
{
    char time[48];
    clock_format_local(when, "%a %Y-%m-%d %H:%M:%S", time, sizeof time);
    struct screen_span span = page_line(page);
    span_printf(&span, ROLE_DIM, "%s: %s  %s", side, time, name);
}

static bool other_is_old(const struct diff_view_state *view, const struct site *shown)
{
    return view->other.time <= shown->time;
}

static void write_summary(const struct diff_view_state *view, const struct site *shown,
                          struct page *page)
{
    const char *shown_name = shown->features.live ? "now" : "the moment shown";
    if (other_is_old(view, shown)) {
        write_side(page, "Old", view->other.time, view->other_name);
        write_side(page, "New", shown->time, shown_name);
    } else {
        write_side(page, "Old", shown->time, shown_name);
        write_side(page, "New", view->other.time, view->other_name);
    }
    char text[DIFF_TEXT_SIZE];
    diff_summarise(&view->diff, text, sizeof text);
    page_text(page, 0, diff_is_complete(&view->diff) ? ROLE_HEADING : ROLE_STALE, text);
    page_line(page);
}

/* A unit is named on its first entry, and on the first that is visible. */
static void write_entry(const struct diff_view_state *view, const struct view_context *context,
                        struct page *page, int index, int width)
{
    const struct diff_entry *entry = &view->diff.entries[index];
    bool selected = index == view->cursor;
    bool named = selected || index <= view->top || strcmp(entry->unit, entry[-1].unit) != 0;
    char text[DIFF_TEXT_SIZE];
    diff_describe(entry, context->display->fahrenheit, text, sizeof text);
    struct screen_span span = page_line(page);
    if (selected)
        span_fill(&span, ROLE_SELECTED);
    span_print(&span, ROLE_DIM, selected ? "> " : "  ");
    span_print_column(&span, ROLE_TEXT, named ? name_of(entry).text : "", width);
    span.x++;
    page_wrap(page, span, role_of(entry), text);
}

/* How many entries fit below the summary, counted from `first` downwards (`step` is 1) or upwards
 * (-1). The first is counted even if it does not fit. */
static int count_fitting(const struct diff_view_state *view, const struct view_context *context,
                         int first, int step)
{
    struct page page = page_begin_measuring(&context->display->canvas, context->area);
    int width = name_width(&view->diff, &page), count = 0;
    write_summary(view, context->site, &page);
    for (int i = first; i >= 0 && i < (int)view->diff.count; i += step, count++) {
        write_entry(view, context, &page, i, width);
        if (count && page.length > page.area.height)
            break;
    }
    return count;
}

/* The cursor stays on its entry while others come and go. */
static void compare(struct diff_view_state *view, const struct site *shown)
{
    struct diff *diff = &view->diff;
    struct diff_entry selected = {0};
    if (view->cursor < (int)diff->count)
        selected = diff->entries[view->cursor];
    if (other_is_old(view, shown))
        diff_sites(diff, &view->other, shown);
    else
        diff_sites(diff, shown, &view->other);
    for (size_t i = 0; i < diff->count; i++) {
        const struct diff_entry *entry = &diff->entries[i];
        if (entry->type == selected.type && entry->point == selected.point &&
            strcmp(entry->unit, selected.unit) == 0)
            view->cursor = (int)i;
    }
}

static void update(void *state, const struct view_context *context)
{
    struct diff_view_state *view = state;
    compare(view, context->site);
    int count = (int)view->diff.count;
    view->cursor = layout_clamp(view->cursor, 0, count - 1);
    int lowest = view->cursor + 1 - count_fitting(view, context, view->cursor, -1);
    int highest = count - count_fitting(view, context, count - 1, -1);
    view->top = layout_clamp(view->top, layout_min(lowest, view->cursor),
                             layout_min(view->cursor, highest));
    view->visible = count_fitting(view, context, view->top, 1);
}

/* Only the visible entries are written, so the console has nothing to scroll. */
static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    const struct diff_view_state *view = state;
    char title[64] = "What has changed";
    int width = name_width(&view->diff, page);
    write_summary(view, context->site, page);
    for (int i = view->top; i < view->top + view->visible; i++)
        write_entry(view, context, page, i, width);
    if (view->visible < (int)view->diff.count)
        text_append(title, sizeof title, ": %d-%d of %zu", view->top + 1, view->top + view->visible,
                    view->diff.count);
    page_end(page, title);
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    (void)context;
    const struct diff_view_state *view = state;
    return action != ACTION_OPEN || view->diff.count;
}

static struct view_request open_selected(const struct diff_view_state *view,
                                         const struct site *site)
{
    const char *id = view->diff.entries[view->cursor].unit;
    struct error error;
    size_t d, u;
    if (!site_find_unit(site, id, &d, &u, &error))
        return view_request_message(ROLE_NOTICE, "%s has no details at this moment.", id);
    struct located_unit located = {site, &site->devices[d], &site->devices[d].units[u]};
    return (struct view_request){.type = REQUEST_DETAILS, .unit = unit_key_of(located)};
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    struct diff_view_state *view = state;
    if (!view->diff.count)
        return view_request(REQUEST_DEFAULT);
    if (action == ACTION_OPEN)
        return open_selected(view, context->site);
    int cursor = action_move(action, view->cursor, (int)view->diff.count, view->visible - 1);
    if (cursor < 0)
        return view_request(REQUEST_DEFAULT);
    if (action == ACTION_PAGE_UP || action == ACTION_PAGE_DOWN)
        view->top = layout_max(view->top + cursor - view->cursor, 0);
    view->cursor = cursor;
    return view_request(REQUEST_NONE);
}

/* The first click selects an entry, and the second opens its unit. */
static struct view_request on_click(void *state, const struct view_context *context, int y, int x)
{
    (void)x;
    struct diff_view_state *view = state;
    struct page page = page_begin_measuring(&context->display->canvas, context->area);
    int width = name_width(&view->diff, &page), line = y - page.area.y;
    write_summary(view, context->site, &page);
    for (int i = view->top; line >= page.length && i < view->top + view->visible; i++) {
        write_entry(view, context, &page, i, width);
        if (line < page.length && i == view->cursor)
            return open_selected(view, context->site);
        if (line < page.length)
            view->cursor = i;
    }
    return view_request(REQUEST_NONE);
}

static void release(void *state)
{
    struct diff_view_state *view = state;
    diff_free(&view->diff);
    site_free(&view->other);
}

const struct view diff_view = {
    .state_size = sizeof(struct diff_view_state),
    .release = release,
    .update = update,
    .write_page = write_page,
    .offers = offers,
    .on_action = on_action,
    .on_click = on_click,
};
