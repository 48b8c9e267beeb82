/* How each line is doing: its devices, its counters and its latest frames. */
#include "base/text.h"
#include "ui/views/views.h"

#include <inttypes.h>
#include <stdlib.h>

#define COUNT_WIDTH 17
#define WORDS_WIDTH 29

static void write_devices(struct page *page, const struct site *site, size_t line)
{
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (device->line != line)
            continue;
        struct pen pen = page_line(page);
        pen_format(&pen, ROLE_TEXT, "#%d  %s  ", device->address,
                   device->map ? display_map(device).text : "not identified");
        pen_text(&pen, device->state == DEVICE_OK ? ROLE_GOOD : ROLE_FAULT,
                 device_state_name(device->state));
    }
}

/* Goes on to a new line where the figure would be cut. */
static void put_figure(struct page *page, struct pen *pen, enum role role, const char *text)
{
    int width = canvas_width(pen->canvas, text);
    if (width > pen_room(pen))
        *pen = page_line(page);
    pen_column(pen, role, text, layout_max(width, COUNT_WIDTH));
}

static void put_count(struct page *page, struct pen *pen, const char *name, uint64_t count,
                      bool bad)
{
    char text[48];
    text_format(text, sizeof text, "%s %" PRIu64, name, count);
    put_figure(page, pen, bad && count ? ROLE_NOTICE : ROLE_TEXT, text);
}

static void write_counters(struct page *page, const struct traffic *traffic)
{
    struct pen pen = page_line(page);
    put_count(page, &pen, "requests", traffic->requests, false);
    put_count(page, &pen, "replies", traffic->replies, false);
    char text[32] = "latency -";
    if (traffic->replies)
        text_format(text, sizeof text, "latency %.0f ms", traffic->latency_ms);
    put_figure(page, &pen, ROLE_TEXT, text);
    text_format(text, sizeof text, "bus load %.0f%%", traffic->load * 100);
    put_figure(page, &pen, ROLE_TEXT, text);
    pen = page_line(page);
    put_count(page, &pen, "timeouts", traffic->timeouts, true);
    put_count(page, &pen, "CRC errors", traffic->damaged, true);
    put_count(page, &pen, "exceptions", traffic->exceptions, true);
    put_count(page, &pen, "strays", traffic->strays, true);
    page_text(page, 0, ROLE_NOTICE, traffic->hint);
}

static void write_frame(struct page *page, const struct site *site,
                        const struct traffic_frame *frame)
{
    enum role role = frame->bad ? ROLE_NOTICE : ROLE_TEXT;
    struct pen pen = page_line(page);
    pen_format(&pen, ROLE_DIM, "%s ", display_time(site, frame->time).text);
    pen_format(&pen, role, "%s%c ", frame->bad ? MARK_FAULT : " ", frame->sent ? '>' : '<');
    int width = layout_max(WORDS_WIDTH, page->area.width / 3);
    pen_column(&pen, role, frame->words, layout_max(width, canvas_width(pen.canvas, frame->words)));

    int fit = layout_min((pen_room(&pen) + 1) / 3, TRAFFIC_FRAME_BYTES);
    int count = frame->size > fit ? fit - 1 : frame->size;
    for (int i = 0; i < count; i++)
        pen_format(&pen, ROLE_DIM, "%s%02X", i ? " " : "", frame->bytes[i]);
    if (count < frame->size)
        pen_format(&pen, ROLE_DIM, " %s", canvas_glyph(pen.canvas, GLYPH_CUT));
}

static void draw(struct console *console, struct rect area)
{
    const struct site *site = &console->site;
    struct page page = console_page(console, area);
    for (size_t i = 0; i < site->line_count; i++) {
        const struct traffic *traffic = &site->lines[i].traffic;
        char title[320];
        text_format(title, sizeof title, "%s  %s", site->lines[i].target, traffic->settings);
        page_heading(&page, title);
        write_devices(&page, site, i);
        if (site->saved)
            continue;
        write_counters(&page, traffic);
        traffic = console->held ? &console->held[i] : traffic;
        text_format(title, sizeof title, "%s frames, newest first (> sent, < received)",
                    console->held ? "HELD" : "Latest");
        page_heading(&page, title);
        for (uint64_t back = 1; back <= TRAFFIC_FRAMES && back <= traffic->frame_count; back++)
            write_frame(&page, site,
                        &traffic->frames[(traffic->frame_count - back) % TRAFFIC_FRAMES]);
    }
    page_end(&page, site->line_count > 1 ? "Lines" : "Line");
}

static bool offers(const struct console *console, enum action action)
{
    return action != ACTION_HOLD || !console->site.saved;
}

static bool act(struct console *console, enum action action)
{
    if (action != ACTION_HOLD)
        return false;
    if (console->held) {
        free(console->held);
        console->held = NULL;
    } else {
        console->held = memory_new(console->site.line_count, sizeof *console->held);
        for (size_t i = 0; i < console->site.line_count; i++)
            console->held[i] = console->site.lines[i].traffic;
    }
    return true;
}

const struct view line_view = {.scope = IN_LINE, .draw = draw, .act = act, .offers = offers};
