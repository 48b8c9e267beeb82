/* The details view: why a unit is not doing its job, its charts, and all of its points. */
#include "ui/views/details.h"

#include "base/text.h"
#include "site/pair.h"
#include "site/verdict.h"
#include "ui/views/chart.h"
#include "ui/views/why_text.h"

#include <stdlib.h>
#include <string.h>

#define VALUE_MIN_WIDTH 10
#define SOURCE_WIDTH 17
#define RAW_WIDTH 12
#define LINES_FOR_VALUES_AND_CHART 16 /* two groups of points, and the lowest chart */

struct details_state {
    bool raw; /* addresses and raw values are shown */
};

/* The arguments of details_write(), for the functions that write its parts. */
struct details_page {
    const struct display *display;
    const struct chart_data *chart;
    struct page *page;
    struct located_unit located;
    bool raw;
};

static void write_alarms(struct details_page *details)
{
    struct located_unit located = details->located;
    size_t count;
    const struct alarm **alarms = site_alarms(located.site, &count);
    for (size_t i = 0; i < count; i++) {
        const struct unit *unit = alarm_unit(located.site, alarms[i]);
        if (!unit || (unit != located.unit &&
                      unit != pair_other_unit(located.site, located.device, located.unit)))
            continue;
        struct display_text mark = display_alarm_mark(alarms[i]);
        struct display_text description = display_alarm(located.site, alarms[i]);
        if (located.site->features.events)
            text_append(description.text, sizeof description.text, ", %s %s",
                        alarms[i]->active ? "seen since" : "at",
                        display_time(located.site, alarms[i]->since).text);
        if (alarms[i]->count > 1)
            text_append(description.text, sizeof description.text, ", %u times", alarms[i]->count);
        struct screen_span span = page_line(details->page);
        span_printf(&span, mark.role, "%s ", mark.text);
        page_wrap(details->page, span, description.role, description.text);
        page_text(details->page, 2, alarms[i]->active ? ROLE_TEXT : ROLE_DIM,
                  alarm_hint(located.site, alarms[i]));
    }
    free(alarms);

    if (unit_unreachable(located.device, located.unit))
        page_text(details->page, 0, ROLE_STALE, MARK_UNCERTAIN " Cut off: these are old values.");
    else if (!unit_alarms_known(located.site, located.device, located.unit))
        page_text(details->page, 0, ROLE_STALE, MARK_UNCERTAIN " Not all of its alarms are known.");
}

/* The unit's own alarms come first. They need no heading if there is nothing else to say. */
static void write_why(const struct view_context *context, struct details_page *details)
{
    struct located_unit located = details->located;
    struct reasons reasons;
    reasons_of_unit(located.site, located.device, located.unit, details->display->fahrenheit,
                    &reasons);
    if (reasons.count || why_next_finding(context->why, located, &(struct unit_finding){0}))
        page_heading(details->page, "Why");
    write_alarms(details);
    why_text_reasons(details->page, &reasons, SEVERITY_FAULT);
    why_text_reasons(details->page, &reasons, SEVERITY_NOTICE);
    why_text_findings(context, details->page, located);
    why_text_reasons(details->page, &reasons, SEVERITY_NONE);
    if (context->has_past)
        why_text_doubt(context->why, details->page);
}

static bool is_listed(const struct details_page *details, const struct point *point)
{
    return details->raw || (point->readable && !point->internal);
}

static struct display_text value_of(const struct details_page *details, const struct point *point)
{
    if (!point->readable)
        return display_command();
    struct value value = located_unit_value(details->located, point);
    return display_value(details->display, point, &value);
}

static void write_raw(const struct details_page *details, struct screen_span *span,
                      const struct point *point)
{
    const struct unit *unit = details->located.unit;
    struct value value = located_unit_value(details->located, point);
    char source[48];
    point_format_address(unit->type, point, unit->slot, unit->parent_slot, source, sizeof source);
    span_print_column(span, ROLE_DIM, source, SOURCE_WIDTH);
    char raw[32] = "";
    if (point->readable && value.has_raw)
        text_format(raw, sizeof raw, "%5lu 0x%04lX", (unsigned long)value.raw,
                    (unsigned long)value.raw);
    if (canvas_width(span->canvas, raw) <= span_room(span))
        span_print(span, ROLE_DIM, raw);
}

/* Writes a group of points in as many columns as its longest label and value allow. */
static void write_group(struct details_page *details, const struct point **points, size_t count)
{
    const struct canvas *canvas = &details->display->canvas;
    int label_width = 0;
    int value_width = 0;
    for (size_t i = 0; i < count; i++) {
        label_width = layout_max(label_width, canvas_width(canvas, points[i]->label));
        value_width =
            layout_max(value_width, canvas_width(canvas, value_of(details, points[i]).text));
    }
    int room = details->page->area.width - 3;
    value_width = layout_max(value_width, layout_min(VALUE_MIN_WIDTH, room - label_width - 2));
    int rest = 2 + value_width + (details->raw ? 4 + SOURCE_WIDTH + RAW_WIDTH : 0);
    int columns = layout_clamp((room + 2) / (label_width + rest + 2), 1, layout_max(room / 38, 1));
    int width = (room + 2) / columns - 2;
    label_width = layout_max(label_width, layout_min(26, width - rest));
    label_width = layout_clamp(label_width, layout_min(label_width, room / 4), width - rest);

    page_heading(details->page, points[0]->group);
    size_t lines = (count + (size_t)columns - 1) / (size_t)columns;
    for (size_t line = 0; line < lines; line++) {
        struct screen_span whole = page_line(details->page);
        for (size_t i = line; i < count && whole.y >= 0; i += lines) {
            struct screen_span span = span_part(&whole, 1 + (int)(i / lines) * (width + 2), width);
            struct display_text value = value_of(details, points[i]);
            span_print_column(&span, value.role, points[i]->label, label_width);
            if (value.numeric && canvas_width(canvas, value.text) > span_room(&span))
                continue; /* A number that is cut short would read as a different number. */
            span_print_column(&span, value.role, value.text, value_width);
            if (details->raw)
                write_raw(details, &span, points[i]);
        }
    }
}

static void write_points(struct details_page *details)
{
    const struct kind *kind = details->located.unit->kind;
    const struct point **group = memory_new(kind->point_count, sizeof(const struct point *));
    size_t count = 0;
    size_t groups = 0;
    bool charted = details->raw || !kind->trend_count;

    /* At an earlier moment the charts show what led to the alarms, so those must not push them off
     * the screen. */
    int room = details->page->area.height - details->page->length;
    if (!charted && details->chart && !details->located.site->features.live &&
        room < LINES_FOR_VALUES_AND_CHART) {
        chart_write(details->display, details->page, details->located, details->chart);
        charted = true;
    }
    for (size_t i = 0; i < kind->point_count; i++) {
        const struct point *point = kind->points[i];
        if (is_listed(details, point))
            group[count++] = point;
        bool last =
            i + 1 == kind->point_count || strcmp(kind->points[i + 1]->group, point->group) != 0;
        if (!last || !count)
            continue;
        write_group(details, group, count);
        count = 0;

        /* The charts follow the group that has the first charted point, but come no later than
         * after the second group, so that they are visible without scrolling. */
        if (!charted && (++groups == 2 || strcmp(point->group, kind->trend[0]->group) == 0)) {
            chart_write(details->display, details->page, details->located, details->chart);
            charted = true;
        }
    }
    free(group);
}

static bool is_device_unit(const struct unit *unit)
{
    return !unit->kind->pane || (!unit->type->count && !unit->type->parent);
}

static void write_device(struct details_page *details)
{
    const struct device *device = details->located.device;
    char text[512];
    text_format(text, sizeof text, "%s, address %d on %s", display_map(device).text,
                device->address, details->located.site->lines[device->line].target);
    page_text(details->page, 0, ROLE_TEXT, text);
}

void details_write(const struct view_context *context, struct page *page,
                   struct located_unit located, bool raw)
{
    struct details_page details = {context->display, context->chart, page, located, raw};
    write_why(context, &details);
    if (is_device_unit(located.unit))
        write_device(&details);
    write_points(&details);

    struct display_text title = display_name(located);
    text_append(title.text, sizeof title.text, " (%s)",
                located.unit->kind_known ? located.unit->kind->label : "kind not known yet");
    page_end(page, title.text);
}

struct unit_key details_next_device_unit(const struct site *site, struct unit_key current)
{
    struct unit_key next = {0};
    bool take = true;
    for (struct located_unit located = {.site = site}; located_unit_next(&located);) {
        if (!is_device_unit(located.unit))
            continue;
        if (take)
            next = unit_key_of(located);
        take = unit_key_equal(unit_key_of(located), current);
    }
    return next;
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    const struct details_state *view = state;
    struct located_unit located;
    if (unit_key_locate(context->unit, context->site, &located)) {
        details_write(context, page, located, view->raw);
    } else {
        page_text(page, 0, ROLE_NOTICE,
                  context->site->features.live ? "The device no longer lists this unit."
                                               : "The device did not list this unit at this time.");
        page_end(page, "Details");
    }
}

static void get_focus(const void *state, const struct view_context *context,
                      struct view_focus *focus)
{
    const struct details_state *view = state;
    struct located_unit located;
    if (unit_key_locate(context->unit, context->site, &located))
        focus->selected = context->unit;
    focus->details_width = view->raw ? 0 : context->area.width;
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    const struct details_state *view = state;
    struct located_unit located;
    bool listed = unit_key_locate(context->unit, context->site, &located);
    if (action == ACTION_ZOOM_OUT || action == ACTION_ZOOM_IN)
        return listed && located.unit->kind->trend_count && !view->raw;
    return action != ACTION_RIGHT || (listed && !is_device_unit(located.unit));
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    struct details_state *view = state;
    switch (action) {
    case ACTION_RAW:
        view->raw = !view->raw;
        return view_request(REQUEST_NONE);
    case ACTION_EDIT:
        return (struct view_request){.type = REQUEST_EDIT_UNIT, .unit = context->unit};
    case ACTION_LEFT:
        return (struct view_request){.type = REQUEST_ADJACENT_UNIT, .step = -1};
    case ACTION_RIGHT:
        return (struct view_request){.type = REQUEST_ADJACENT_UNIT, .step = 1};
    default:
        return view_request(REQUEST_DEFAULT);
    }
}

const struct view details_view = {
    .state_size = sizeof(struct details_state),
    .write_page = write_page,
    .get_focus = get_focus,
    .offers = offers,
    .on_action = on_action,
};
