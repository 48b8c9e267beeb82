/* The line view: each line's devices, counters and latest frames. */
#include "base/text.h"
#include "ui/views/view.h"

#include <inttypes.h>
#include <stdlib.h>

#define COUNT_WIDTH 17
#define SUMMARY_WIDTH 29

struct line_view_state {
    struct traffic *held; /* a copy of each line's traffic while the frames are held, or NULL */
};

static void write_devices(struct page *page, const struct site *site, size_t line)
{
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (device->line != line)
            continue;
        struct screen_span span = page_line(page);
        span_printf(&span, ROLE_TEXT, "#%d  %s  ", device->address,
                    device->map ? display_map(device).text : "not identified");
        span_print(&span, device->state == DEVICE_OK ? ROLE_GOOD : ROLE_FAULT,
                   device_state_name(device->state));
    }
}

/* Starts a new line if the text would not fit on the current line. */
static void write_figure(struct page *page, struct screen_span *span, enum role role,
                         const char *text)
{
    int width = canvas_width(span->canvas, text);
    if (width > span_room(span))
        *span = page_line(page);
    span_print_column(span, role, text, layout_max(width, COUNT_WIDTH));
}

static void write_count(struct page *page, struct screen_span *span, const char *name,
                        uint64_t count, bool bad)
{
    char text[48];
    text_format(text, sizeof text, "%s %" PRIu64, name, count);
    write_figure(page, span, bad && count ? ROLE_NOTICE : ROLE_TEXT, text);
}

static void write_counters(struct page *page, const struct traffic *traffic)
{
    struct screen_span span = page_line(page);
    write_count(page, &span, "requests", traffic->requests, false);
    write_count(page, &span, "replies", traffic->replies, false);
    char text[32] = "latency -";
    if (traffic->replies)
        text_format(text, sizeof text, "latency %.0f ms", traffic->latency_ms);
    write_figure(page, &span, ROLE_TEXT, text);
    text_format(text, sizeof text, "bus load %.0f%%", traffic->load * 100);
    write_figure(page, &span, ROLE_TEXT, text);
    span = page_line(page);
    write_count(page, &span, "timeouts", traffic->timeouts, true);
    write_count(page, &span, "CRC errors", traffic->damaged, true);
    write_count(page, &span, "exceptions", traffic->exceptions, true);
    write_count(page, &span, "strays", traffic->strays, true);
    page_text(page, 0, ROLE_NOTICE, traffic->hint);
}

static void write_frame(struct page *page, const struct site *site,
                        const struct traffic_frame *frame)
{
    enum role role = frame->bad ? ROLE_NOTICE : ROLE_TEXT;
    struct screen_span span = page_line(page);
    span_printf(&span, ROLE_DIM, "%s ", display_time(site, frame->time).text);
    span_printf(&span, role, "%s%c ", frame->bad ? MARK_FAULT : " ", frame->sent ? '>' : '<');
    int width = layout_max(SUMMARY_WIDTH, page->area.width / 3);
    span_print_column(&span, role, frame->words,
                      layout_max(width, canvas_width(span.canvas, frame->words)));

    int fit = layout_min((span_room(&span) + 1) / 3, TRAFFIC_FRAME_BYTES);
    int count = frame->size > fit ? fit - 1 : frame->size;
    for (int i = 0; i < count; i++)
        span_printf(&span, ROLE_DIM, "%s%02X", i ? " " : "", frame->bytes[i]);
    if (count < frame->size)
        span_printf(&span, ROLE_DIM, " %s", canvas_glyph(span.canvas, GLYPH_ELLIPSIS));
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    const struct line_view_state *view = state;
    const struct site *site = context->site;
    for (size_t i = 0; i < site->line_count; i++) {
        const struct traffic *traffic = &site->lines[i].traffic;
        char title[320];
        text_format(title, sizeof title, "%s  %s", site->lines[i].target, traffic->settings);
        page_heading(page, title);
        write_devices(page, site, i);
        if (!site->features.traffic)
            continue;
        write_counters(page, traffic);
        traffic = view->held ? &view->held[i] : traffic;
        text_format(title, sizeof title, "%s frames, newest first (> sent, < received)",
                    view->held ? "HELD" : "Latest");
        page_heading(page, title);
        for (uint64_t age = 1; age <= TRAFFIC_FRAMES && age <= traffic->frame_count; age++)
            write_frame(page, site,
                        &traffic->frames[(traffic->frame_count - age) % TRAFFIC_FRAMES]);
    }
    page_end(page, site->line_count > 1 ? "Lines" : "Line");
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    (void)state;
    return action != ACTION_HOLD || context->site->features.traffic;
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    struct line_view_state *view = state;
    const struct site *site = context->site;
    if (action != ACTION_HOLD)
        return view_request(REQUEST_DEFAULT);
    if (!site->features.traffic)
        return view_request(REQUEST_NONE);
    if (view->held) {
        free(view->held);
        view->held = NULL;
    } else {
        view->held = memory_new(site->line_count, sizeof *view->held);
        for (size_t i = 0; i < site->line_count; i++)
            view->held[i] = site->lines[i].traffic;
    }
    return view_request(REQUEST_NONE);
}

static void release(void *state)
{
    struct line_view_state *view = state;
    free(view->held);
}

const struct view line_view = {
    .toggled_by = ACTION_LINE,
    .state_size = sizeof(struct line_view_state),
    .release = release,
    .write_page = write_page,
    .offers = offers,
    .on_action = on_action,
};
