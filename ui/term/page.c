#include "ui/term/page.h"

#include "base/text.h"

struct page page_begin(const struct canvas *canvas, struct rect area, struct scroll *scroll)
{
    struct page page = {.canvas = canvas, .scroll = scroll, .area = area};
    page.title = layout_take_top(&page.area, 1);
    scroll->height = page.area.height;
    scroll->top = layout_clamp(scroll->top, 0, scroll->length - scroll->height);
    return page;
}

void page_end(struct page *page, const char *title)
{
    struct scroll *scroll = page->scroll;
    scroll->length = page->length;
    char note[48] = "";
    if (scroll->length > scroll->height)
        text_format(note, sizeof note, "lines %d-%d of %d", scroll->top + 1,
                    layout_min(scroll->top + scroll->height, scroll->length), scroll->length);
    struct screen_span span = span_at(page->canvas, page->title, 0);
    span_print_rule(&span, ROLE_TITLE, title, note);
}

struct screen_span page_line(struct page *page)
{
    struct screen_span span = span_at(page->canvas, page->area, page->length++ - page->scroll->top);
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
