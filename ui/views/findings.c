/* The findings view: one line for each unit and rule, the open findings first and then those that
 * have ended. The selected one is written in full. */
#include "base/clock.h"
#include "base/text.h"
#include "diagnose/wording.h"
#include "ui/views/why_text.h"

#include <string.h>

#define INDENT 4
#define ENOUGH_SECONDS ((time_t)48 * 3600) /* about what the slower rules need */

struct findings_state {
    int cursor, top, visible;

    /* When the list changes, the cursor stays with this finding. */
    char unit[SITE_ID_SIZE];
    const struct finding_rule *rule;
};

static struct display_text name_of(const struct finding *finding)
{
    struct display_text result = {0};
    text_format(result.text, sizeof result.text, "%s %s", finding->unit, finding->name);
    return result;
}

static void write_members(struct page *page, const struct finding *finding)
{
    char text[1024] = "";
    for (size_t i = 0; i < finding->folded_count; i++) {
        const struct finding *member = &finding->folded[i];
        size_t first = 0;
        while (strcmp(finding->folded[first].unit, member->unit) != 0)
            first++;
        if (first == i)
            text_join(text, sizeof text, ", ", member->name[0] ? member->name : member->unit);
    }
    why_text_labelled(page, INDENT, "Units:  ", text);
}

static void write_finding(const struct view_context *context, struct page *page,
                          const struct finding *finding, bool selected, int name_width)
{
    char time[32], note[48];
    clock_format_local(why_finding_time(finding), "%d %b %H:%M", time, sizeof time);
    text_format(note, sizeof note, "  %s %s", finding->open ? "since" : "ended", time);
    enum role role = finding->open ? ROLE_FINDING : ROLE_TEXT;
    struct screen_span span = page_line(page);
    span_print(&span, role, finding->open ? MARK_FINDING : " ");
    if (selected)
        span_fill(&span, ROLE_SELECTED);
    span_print(&span, role, selected ? "> " : "  ");
    span_print_right(&span, ROLE_DIM, note);
    span_print_column(&span, ROLE_TEXT, name_of(finding).text, name_width);
    span_print(&span, role, finding->rule->title);
    if (selected) {
        why_text_finding(context->site, page, INDENT, finding);
        write_members(page, finding);
    }
}

static void write_short_time(const struct view_context *context, struct page *page)
{
    const struct why *why = context->why;
    char time[32], text[256];
    if (why->judged_seconds < 60)
        text_format(time, sizeof time, "%d s", (int)why->judged_seconds);
    else
        wording_duration(why->judged_seconds, time, sizeof time);
    text_format(
        text, sizeof text,
        "%s %s of values have been judged. Most rules need hours, and some about two days.%s",
        why->findings.count ? "Only" : "Nothing so far, but only", time,
        context->has_past
            ? ""
            : " No history is kept here, so they have only what this console has seen.");
    page_text(page, 0, why->findings.count ? ROLE_DIM : ROLE_TEXT, text);
}

static void write_preface(const struct view_context *context, struct page *page)
{
    const struct why *why = context->why;
    why_text_doubt(why, page);
    if (why->state != FEED_CURRENT)
        return;
    if (!context->has_past && !context->site->features.live)
        page_text(page, 0, ROLE_TEXT,
                  "Most rules need hours of values, and this file holds only one moment.");
    else if (why->judged_seconds < ENOUGH_SECONDS)
        write_short_time(context, page);
    else if (!why->findings.count)
        page_text(page, 0, ROLE_TEXT, "Nothing has been found.");
}

static void select_finding(struct findings_state *view, const struct findings *findings, int index)
{
    view->cursor = index;
    view->rule = findings->list[index].rule;
    text_copy(view->unit, sizeof view->unit, findings->list[index].unit);
}

static void update(void *state, const struct view_context *context)
{
    struct findings_state *view = state;
    const struct findings *findings = &context->why->findings;
    int count = (int)findings->count;
    for (int i = 0; i < count; i++)
        if (findings->list[i].rule == view->rule && strcmp(findings->list[i].unit, view->unit) == 0)
            view->cursor = i;
    view->cursor = layout_clamp(view->cursor, 0, count - 1);

    struct page page = page_begin_measuring(&context->display->canvas, context->area);
    write_preface(context, &page);
    if (count)
        write_finding(context, &page, &findings->list[view->cursor], true, 0);
    view->visible = layout_min(count, 1 + layout_max(page.area.height - page.length, 0));
    view->top = layout_scroll(view->top, view->cursor, count, view->visible);
}

/* Only the visible findings are written, so the console has nothing to scroll. */
static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    const struct findings_state *view = state;
    const struct why *why = context->why;
    const struct finding *list = why->findings.list;
    int name_width = 0;
    for (size_t i = 0; i < why->findings.count; i++)
        name_width = layout_max(name_width, canvas_width(page->canvas, name_of(&list[i]).text));
    write_preface(context, page);
    for (int i = view->top; i < view->top + view->visible; i++)
        write_finding(context, page, &list[i], i == view->cursor,
                      layout_min(name_width, page->area.width / 4));

    char title[96] = "Findings";
    size_t open = why_open_count(why);
    if (why->findings.count)
        text_append(title, sizeof title, ": %zu open, %zu ended", open, why->findings.count - open);
    page_end(page, title);
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    (void)state;
    return action != ACTION_OPEN || context->why->findings.count;
}

/* With a history, a finding that has ended opens its unit at the finding's last moment. */
static struct view_request open_unit(const struct view_context *context,
                                     const struct finding *finding)
{
    if (!finding->open && context->has_past) {
        struct view_request request = {
            .type = REQUEST_EVENT,
            .event = {.time = why_finding_time(finding) - 1, .type = EVENT_CHANGED},
        };
        text_copy(request.event.unit, sizeof request.event.unit, finding->unit);
        return request;
    }
    struct located_unit located = why_locate(context->site, finding);
    if (!located.unit)
        return view_request_message(ROLE_NOTICE, "%s has no details at this moment.",
                                    finding->unit);
    return (struct view_request){.type = REQUEST_DETAILS, .unit = unit_key_of(located)};
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    struct findings_state *view = state;
    const struct findings *findings = &context->why->findings;
    int count = (int)findings->count;
    int cursor = action == ACTION_OPEN ? layout_min(view->cursor, count - 1)
                                       : action_move(action, view->cursor, count, view->visible);
    if (!count || cursor < 0)
        return view_request(REQUEST_DEFAULT);
    select_finding(view, findings, cursor);
    return action == ACTION_OPEN ? open_unit(context, &findings->list[cursor])
                                 : view_request(REQUEST_NONE);
}

const struct view findings_view = {
    .toggled_by = ACTION_FINDINGS,
    .state_size = sizeof(struct findings_state),
    .update = update,
    .write_page = write_page,
    .offers = offers,
    .on_action = on_action,
};
