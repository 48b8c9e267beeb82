#include "ui/term/page.h"

#include "base/text.h"

struct rect page_text_area(struct rect area)
{
    layout_take_top(&area, 1);
    return area;
}

void page_fit_scroll(struct scroll *scroll, struct rect area)
{
    scroll->height = page_text_area(area).height;
    scroll->top = layout_clamp(scroll->top, 0, scroll->length - scroll->height);
}

struct page page_begin(const struct canvas *canvas, struct rect area, int top)
{
    struct page page = {.canvas = canvas, .area = page_text_area(area), .top = top};
    page.title = layout_take_top(&area, 1);
    return page;
}

struct page page_begin_measuring(const struct canvas *canvas, struct rect area)
{
    return (struct page){.canvas = canvas, .area = page_text_area(area), .measuring = true};
}

void page_end(const struct page *page, const char *title)
{
    if (page->measuring)
        return;
    char note[48] = "";
    if (page->length > page->area.height)
        text_format(note, sizeof note, "lines %d-%d of %d", page->top + 1,
                    layout_min(page->top + page->area.height, page->length), page->length);
    struct screen_span span = span_at(page->canvas, page->title, 0);
    span_print_rule(&span, ROLE_TITLE, title, note);
}

struct screen_span page_line(struct page *page)
{
    int line = page->measuring ? -1 : page->length - page->top;
    page->length++;
    struct screen_span span = span_at(page->canvas, page->area, line);
    return span_part(&span, 1, layout_max(page->area.width - 2, 0));
}

void page_heading(struct page *page, const char *text)
{
    if (page->length)
        page_line(page);
    page_text(page, 0, ROLE_HEADING, text);
}

void page_wrap(struct page *page, struct screen_span span, enum role role, const char *text)
{
    int x = span.x;
    while (*(text = span_print_words(&span, role, text)) && x < span.end) {
        span = page_line(page);
        span.x = x;
    }
}

void page_text(struct page *page, int indent, enum role role, const char *text)
{
    if (!text[0])
        return;
    struct screen_span span = page_line(page);
    span.x += indent;
    page_wrap(page, span, role, text);
}
