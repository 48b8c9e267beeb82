#include "ui/term/page.h"

#include "base/text.h"

struct page page_begin(const struct canvas *canvas, struct rect area, struct scroll *scroll)
{
    struct page page = {.canvas = canvas, .scroll = scroll, .area = area};
    page.title = layout_top(&page.area, 1);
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
    struct pen pen = pen_at(page->canvas, page->title, 0);
    pen_rule(&pen, ROLE_TITLE, title, note);
}

struct pen page_line(struct page *page)
{
    struct pen pen = pen_at(page->canvas, page->area, page->length++ - page->scroll->top);
    return pen_part(&pen, 1, layout_max(page->area.width - 2, 0));
}

void page_heading(struct page *page, const char *text)
{
    if (page->length)
        page_line(page);
    page_text(page, 0, ROLE_HEADING, text);
}

void page_wrap(struct page *page, struct pen pen, enum role role, const char *text)
{
    int x = pen.x;
    while (*(text = pen_words(&pen, role, text)) && x < pen.end) {
        pen = page_line(page);
        pen.x = x;
    }
}

void page_text(struct page *page, int indent, enum role role, const char *text)
{
    if (!text[0])
        return;
    struct pen pen = page_line(page);
    pen.x += indent;
    page_wrap(page, pen, role, text);
}
